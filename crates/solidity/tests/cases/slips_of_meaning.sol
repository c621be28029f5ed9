// The slips that solc finds only once it knows types.
contract Slips {
    struct Pair { uint a; uint b; }
    /// @return b Out of order.
    Pair public pair;
    /// @return One.
    /// @return Two.
    uint public one;
    /// @return The name is missing.
    function named() public returns (uint sum) {}
    /// @return Nothing is returned.
    function none() public {}
}
