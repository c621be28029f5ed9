pragma solidity 0.4.24;
library Math { function add(uint a, uint b) internal constant returns (uint) { return a + b; } }
library Tally { struct Count { uint n; } function bump(Count storage count) public { count.n++; } }
contract Owned { address public owner; function Owned(address first) internal { owner = first; } }
contract Unfinished { function todo(byte b) returns (byte[2]); }
contract Old is Owned(msg.sender) {
    using Math for uint;
    uint public constant LONG = 1 years + 2 finney + 3 szabo;
    uint[2 ** 1 ** 3] public leftToRight;
    bool public override; bool public virtual; bool public immutable; uint public unchecked; uint public receive;
    function(uint) external returns (uint) public callback;
    event Paid(address indexed, uint emit);
    modifier only { if (msg.sender != owner) throw; _; }
    function Old(uint start) payable {}
    function() payable only {}
    function implicit(uint a) constant returns (uint, bool ok) { var (x, , y) = (a, 1, 2); var z = x.add(y); return (z, true); }
    function forward(address to, bytes calldata) only external { to.call.value(1).gas(2)(calldata); Paid(to, 1); }
    function fallback() public {}
    function assembled() { assembly { 1 2 add pop jump(end) end: let x := 0 5 =: x } }
}
