// Getters, `internalType`, constants in lengths, and libraries' selectors.
import "shapes.sol" as Shapes;
import {SIDES as COUNT, Point} from "shapes.sol";
type Id is bytes12;
uint8 constant THIRD = 10 / 5;
interface IBase { enum State { Open, Shut } function states(uint) external view returns (State); }
contract Types is IBase {
    uint constant SEVEN = 7;
    int constant DOWN = -SEVEN_SIGNED;
    int constant SEVEN_SIGNED = 7;
    struct Order { Id id; Point at; uint[] skipped; mapping(uint => uint) also; string note; bytes data; }
    mapping(address owner => mapping(Id id => Order order)) public orders;
    mapping(string => uint[2][] rows) public grid;
    mapping(Types => address payable payee) public payees;
    State[] public override states;
    Point public constant_;
    uint[SEVEN / 2 * 2] public truncated;
    uint[7 / 2 * 2] public exact;
    bytes1[2 ** 3 ** 2 - 0x1_0 + 1e1 - .5e1] public power;
    uint[(1 << 4 | 3) % 5 + COUNT * THIRD] public bits;
    uint[1 minutes + 2 gwei / 1e9] public units;
    uint[-DOWN % 4 + ~DOWN] public signed;
    function(uint, Point memory) external payable returns (bool)[] public callbacks;
    function() external view public one;
    string public constant NAME = "a" "b";
    address public immutable maker = msg.sender;
    function pay(address payable[] calldata to, Shapes.Point[COUNT][] memory, Shapes.Shape.Kind) external payable {}
    receive() external payable {}
    fallback(bytes calldata) external returns (bytes memory) {}
    event Moved(Point indexed from, Id[] ids, IBase base) anonymous;
    error Late(State state, function() external retry);
}
library Ledger {
    enum Side { Debit }
    struct Entry { Side side; Id id; Types source; }
    uint public constant VERSION = 1;
    function post(mapping(Id => Entry) storage, Id[] memory, Entry[] storage, address payable[] storage) public {}
    function view_(Entry memory entry, Side[2] memory) public pure returns (Entry memory) { return entry; }
    function peek(Entry storage entry) external view returns (Side) { return entry.side; }
    function write(uint) external {}
    event Posted(Entry entry);
}
abstract contract Unfinished { constructor(uint) {} }
contract Words {
    uint public from; uint public error; uint public revert; uint public global;
    uint public transient; uint public layout; uint public at;
    function fallback_(uint error, uint) external {}
}
// file: shapes.sol
uint constant SIDES = 3;
struct Point { int32 x; int32 y; }
contract Shape { enum Kind { Round } }
