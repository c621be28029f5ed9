// One of each slip that solc finds while it reads the tags.
/// @notice Not for a constant.
uint constant ONE = 1;
/// @unknown Structs are not checked.
struct Free { uint a; }
/// Write to me@example.org.
contract Slips {
    /// @return Not public.
    uint hidden;
    /// @param key Not for a variable.
    mapping(uint => uint) public held;
    /// @return Not for an event.
    event Seen();
    /// @author Not for an error.
    error No();
    /// @return Not for a modifier.
    modifier guarded() { _; }
    /// @param amount Stale.
    function stale(uint sum) public {}
    /// @param sum
    function bare(uint sum) public {}
    /// @param
    function nameless(uint sum) public {}
    /// @custom:
    /// @custom:Upper x
    function custom() public {}
    /// @inheritdoc
    function empty() public {}
    /// @inheritdoc Slips.
    function dotted() public {}
    /// @inheritdoc Gone
    function missing() public {}
    /** @inheritdoc Slips */
    function spaced() public {}
    /// @inheritdoc Free
    function notContract() public {}
    /// @inheritdoc Slips
    /// @inheritdoc Slips
    function twice() public {}
}
