// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

// The contracts that the guide works on. They are cut down for reading, and not fit to hold money.

/// @dev Where EIP-1967 keeps a proxy's implementation.
bytes32 constant IMPLEMENTATION = 0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc;

/// @notice Only `owner` may do this.
error NotOwner(address owner);

/// @dev Reverts with the data that an inner call reverted with.
function rethrow(bytes memory reason) pure {
    assembly { revert(add(reason, 32), mload(reason)) }
}

/// @dev What every version of the vault has.
abstract contract Upgradeable {
    /// @notice Who may upgrade the vault.
    address public owner;

    /// @notice The vault now runs the code at `implementation`.
    event Upgraded(address indexed implementation);

    modifier onlyOwner() {
        if (msg.sender != owner) revert NotOwner(owner);
        _;
    }

    /// @notice Run the code at `implementation` from now on.
    /// @param data A call to make on the new code, or nothing.
    function upgradeToAndCall(address implementation, bytes calldata data) external onlyOwner {
        assembly { sstore(IMPLEMENTATION, implementation) }
        emit Upgraded(implementation);
        if (data.length == 0) return;
        (bool worked, bytes memory reason) = implementation.delegatecall(data);
        if (!worked) rethrow(reason);
    }
}

/// @title Example Vault
/// @notice Takes deposits of one token, behind a proxy.
contract Vault is Upgradeable {
    /// @notice The token that the vault takes.
    address public token;

    /// @notice How much `account` has deposited.
    mapping(address account => uint256 amount) public deposits;

    /// @notice `account` deposited `amount`.
    event Deposited(address indexed account, uint256 amount);

    /// @notice The token did not move.
    error TransferFailed();

    /// @notice Make `admin` the owner of a vault for `asset`.
    function initialize(address admin, address asset) external {
        if (owner != address(0)) revert NotOwner(owner);
        (owner, token) = (admin, asset);
    }

    /// @notice Deposit `amount` of your tokens.
    function deposit(uint256 amount) public virtual {
        // Like many real contracts, this drops the token's own reason for failing.
        (bool worked,) = token.call(
            abi.encodeWithSignature("transferFrom(address,address,uint256)", msg.sender, address(this), amount)
        );
        if (!worked) revert TransferFailed();
        deposits[msg.sender] += amount;
        emit Deposited(msg.sender, amount);
    }
}

/// @notice A sound upgrade: its new variable comes after the old ones.
contract VaultV2 is Vault {
    /// @notice The most that one account may deposit.
    uint256 public cap;

    /// @notice An account may deposit at most `cap`.
    error OverCap(uint256 cap);

    /// @notice Let each account deposit up to `amount`.
    function setCap(uint256 amount) external onlyOwner {
        cap = amount;
    }

    /// @inheritdoc Vault
    function deposit(uint256 amount) public override {
        if (deposits[msg.sender] + amount > cap) revert OverCap(cap);
        super.deposit(amount);
    }
}

/// @notice A faulty upgrade: its new variable comes before the old ones.
contract VaultBroken is Upgradeable {
    uint256 public cap;
    address public token;
    mapping(address account => uint256 amount) public deposits;
}

/// @notice Holds a vault's state, and runs its implementation's code.
contract Proxy {
    /// @param data The call that initializes the state.
    constructor(address implementation, bytes memory data) {
        assembly { sstore(IMPLEMENTATION, implementation) }
        (bool worked, bytes memory reason) = implementation.delegatecall(data);
        if (!worked) rethrow(reason);
    }

    fallback() external {
        assembly {
            calldatacopy(0, 0, calldatasize())
            let worked := delegatecall(gas(), sload(IMPLEMENTATION), 0, calldatasize(), 0, 0)
            returndatacopy(0, 0, returndatasize())
            if iszero(worked) { revert(0, returndatasize()) }
            return(0, returndatasize())
        }
    }
}

/// @title Example Timelock
/// @notice Makes its owner's calls after a delay. Its functions have OpenZeppelin's signatures.
contract Timelock {
    /// @notice Who may schedule calls.
    address public immutable owner = msg.sender;

    /// @notice When the call `id` may be made, or 0 if it is not scheduled.
    mapping(bytes32 id => uint256 time) public readyAt;

    /// @notice The delay must be at least `least` seconds.
    error DelayTooShort(uint256 least);

    /// @notice This call was not scheduled, or its delay has not passed.
    error NotReady();

    /// @notice Schedule a call to `target`, to be made in `delay` seconds.
    /// @param predecessor Only tells equal calls apart here, as `salt` does.
    function schedule(
        address target,
        uint256 value,
        bytes calldata data,
        bytes32 predecessor,
        bytes32 salt,
        uint256 delay
    ) external {
        if (msg.sender != owner) revert NotOwner(owner);
        if (delay < 2 days) revert DelayTooShort(2 days);
        readyAt[keccak256(abi.encode(target, value, data, predecessor, salt))] = block.timestamp + delay;
    }

    /// @notice Make the scheduled call to `target`.
    function execute(address target, uint256 value, bytes calldata data, bytes32 predecessor, bytes32 salt)
        external
        payable
    {
        bytes32 id = keccak256(abi.encode(target, value, data, predecessor, salt));
        if (readyAt[id] == 0 || readyAt[id] > block.timestamp) revert NotReady();
        delete readyAt[id];
        (bool worked, bytes memory reason) = target.call{value: value}(data);
        if (!worked) rethrow(reason);
    }
}

/// @title Example Treasury
/// @notice A smart account that makes its owner's calls.
contract Treasury {
    /// @notice Whose calls it makes.
    address public immutable owner = msg.sender;

    /// @notice Make these calls from the treasury, all of them or none.
    function executeBatch(address[] calldata targets, bytes[] calldata data) external {
        if (msg.sender != owner) revert NotOwner(owner);
        for (uint256 i = 0; i < targets.length; i++) {
            (bool worked, bytes memory reason) = targets[i].call(data[i]);
            if (!worked) rethrow(reason);
        }
    }
}
