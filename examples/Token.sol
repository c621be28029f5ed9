// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @title Example Token
/// @author the abide contributors
/// @notice An ERC-20 token to try things on. Whoever deploys it holds all one million tokens.
/// @dev Amounts are in base units: one token is 10^18 of them. Nothing is minted after deployment.
contract Token {
    /// @notice The token's name.
    /// @return The name, for people to read.
    string public constant name = "Example Token";

    /// @notice The token's ticker symbol.
    /// @return The symbol that wallets show beside an amount.
    string public constant symbol = "EXT";

    /// @notice How many decimal places one token has.
    /// @return The power of ten between a base unit and a token.
    uint8 public constant decimals = 18;

    /// @notice How many base units exist.
    /// @return The sum of all balances.
    uint256 public totalSupply;

    /// @notice How much `account` holds.
    /// @return balance The balance, in base units.
    mapping(address account => uint256 balance) public balanceOf;

    /// @notice How much `spender` may still take from `owner`.
    /// @return remaining What is left of the allowance, in base units.
    mapping(address owner => mapping(address spender => uint256 remaining)) public allowance;

    /// @notice `amount` moved from `from` to `to`.
    /// @param from Who paid, or the zero address when the supply is created.
    /// @param to Who was paid, or the zero address when tokens are burned.
    /// @param amount How much moved, in base units.
    event Transfer(address indexed from, address indexed to, uint256 amount);

    /// @notice `owner` let `spender` take up to `amount`.
    /// @param owner Whose tokens may be taken.
    /// @param spender Who may take them.
    /// @param amount The new allowance, in base units.
    event Approval(address indexed owner, address indexed spender, uint256 amount);

    /// @notice `account` holds `balance`, less than the `needed` that this takes.
    /// @param account Who was to pay.
    /// @param balance What the account holds.
    /// @param needed What it was to pay.
    error InsufficientBalance(address account, uint256 balance, uint256 needed);

    /// @notice `spender` may take `remaining`, less than the `needed` that this takes.
    /// @param spender Who tried to take the tokens.
    /// @param remaining What is left of the allowance.
    /// @param needed What the spender tried to take.
    error InsufficientAllowance(address spender, uint256 remaining, uint256 needed);

    /// @notice Tokens sent to the zero address would be lost. To destroy them, use burn.
    error ZeroRecipient();

    /// @notice Create one million tokens and give them all to `msg.sender`.
    constructor() {
        totalSupply = 1_000_000 * 10 ** decimals;
        balanceOf[msg.sender] = totalSupply;
        emit Transfer(address(0), msg.sender, totalSupply);
    }

    /// @notice Send `amount` to `to`.
    /// @dev Reverts if the sender holds too little, or if the recipient is the zero address.
    /// @param to Who receives the tokens.
    /// @param amount How much to send, in base units.
    /// @return success Always true, since a failure reverts.
    function transfer(address to, uint256 amount) external returns (bool success) {
        _move(msg.sender, to, amount);
        return true;
    }

    /// @notice Let `spender` take up to `amount` of your tokens.
    /// @dev Replaces the earlier allowance. The largest uint256 is an allowance that never shrinks.
    /// @param spender Who may take the tokens.
    /// @param amount The most that may be taken, in base units.
    /// @return success Always true.
    function approve(address spender, uint256 amount) external returns (bool success) {
        allowance[msg.sender][spender] = amount;
        emit Approval(msg.sender, spender, amount);
        return true;
    }

    /// @notice Send `amount` from `from` to `to`, out of your allowance.
    /// @dev Reverts if the allowance or the balance is too small.
    /// @param from Whose tokens are taken.
    /// @param to Who receives them.
    /// @param amount How much to send, in base units.
    /// @return success Always true, since a failure reverts.
    function transferFrom(address from, address to, uint256 amount) external returns (bool success) {
        uint256 remaining = allowance[from][msg.sender];
        if (remaining < amount) revert InsufficientAllowance(msg.sender, remaining, amount);
        if (remaining != type(uint256).max) allowance[from][msg.sender] = remaining - amount;
        _move(from, to, amount);
        return true;
    }

    /// @notice Destroy `amount` of your tokens for good.
    /// @dev The total supply shrinks by as much.
    /// @param amount How much to destroy, in base units.
    function burn(uint256 amount) external {
        _debit(msg.sender, amount);
        totalSupply -= amount;
        emit Transfer(msg.sender, address(0), amount);
    }

    function _move(address from, address to, uint256 amount) private {
        if (to == address(0)) revert ZeroRecipient();
        _debit(from, amount);
        balanceOf[to] += amount;
        emit Transfer(from, to, amount);
    }

    function _debit(address account, uint256 amount) private {
        uint256 balance = balanceOf[account];
        if (balance < amount) revert InsufficientBalance(account, balance, amount);
        balanceOf[account] = balance - amount;
    }
}
