// Packing, inheritance, every kind of type, transient storage and `layout at`.
type Small is uint24;
string constant SPACE = "example.main";
uint constant BASE = 0x100;
contract A { uint8 a; uint8 transient lock; uint constant NO = 1; uint immutable NEITHER = 2; }
contract B is A { uint16 b; address transient caller; }
contract C is A { bytes29 c; }
contract Diamond is C, B {
    enum E { X }
    struct Node { bool on; Node[] children; mapping(uint => Node) byId; Small small; E e; }
    struct Pair { uint128 low; uint128 high; uint8 over; }
    bool flag;
    Node root;
    uint8 afterStruct;
    uint24[11] packed;
    bytes17[3] loose;
    Pair[2][3] pairs;
    bool afterArray;
    function(uint[] memory, string calldata) internal view returns (bool) inner;
    function() external outer;
    mapping(string => mapping(bytes => address payable[])) texts;
    mapping(Small => mapping(E => mapping(A => B))) named;
    bytes data;
    fixed64x4 ratio;
    uint[2 ** 200] vast;
    int8 last;
    uint transient wide;
}
contract Moved is B layout at BASE * 2 + 1 { uint240 own; }
contract Hashed layout at erc7201(SPACE) is A { uint own; }
contract Empty {}
