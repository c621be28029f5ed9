// Each contract calls one overload, which is told by the type of its argument.
error U8(); error U256(); error I256(); error B4(); error B32(); error Text(); error Data();
error Addr(); error Flag(); error Stored(); error InMemory(); error Named(); error Other(); error Pair();
error Callback(); error Kinded(); error Till(); error Fixed();
enum Kind { A }
interface IT { function n() external returns (int128); function m(uint) external returns (bytes memory, bool); }
struct Row { int64 delta; bytes32[] keys; mapping(uint => Kind) kinds; }
function f(uint256) pure { revert U256(); }
function f(int256) pure { revert I256(); }
function f(bytes32) pure { revert B32(); }
function f(address) pure { revert Addr(); }
function f(bool) pure { revert Flag(); }
function f(Kind) pure { revert Kinded(); }
function f(IT) pure { revert Till(); }
function f(uint8[2] memory) pure { revert Fixed(); }
function f(function(uint) pure returns (uint)) pure { revert Callback(); }
function g(string memory) pure { revert Text(); }
function g(bytes memory) pure { revert Data(); }
function g(uint8) pure { revert U8(); }
function g(bytes4) pure { revert B4(); }
function h(uint[] storage) view { revert Stored(); }
function h(uint[] calldata) pure { revert InMemory(); }
function k(uint a, bool b) pure { revert Named(); }
function k(uint b, bool a, uint c) pure { revert Pair(); }
function k(bool a, uint b) pure { revert Other(); }
function twice(uint x) pure returns (uint) { return 2 * x; }
contract Negative { function t() external pure { f(1 - 2); } }
contract Hash { function t() external pure { f(keccak256("")); } }
contract Sender { function t() external view { f(payable(msg.sender)); } }
contract Literal { function t() external pure { f(0xdCad3a6d3569DF655070DEd06cb7A1b2Ccd1D3AF); } }
contract Compared { function t(uint a) external pure { f(a + 1 > 2 && !true); } }
contract Member { Row[] rows; function t() external view { f(rows[0].delta * 2); } }
contract Key { Row row; function t() external { f(row.keys.push()); } }
contract Mapped { mapping(uint => Row) rows; function t() external view { f(rows[1].kinds[2]); } }
contract Result { function t(IT it) external { f(it.n{gas: 1}()); } }
contract Cast { function t(address a) external pure { f(IT(a)); } }
contract Inline { function t() external pure { f([1, 2]); } }
contract Pointer { function t() external pure { f(twice); } }
contract Shifted { function t(uint8 a) external pure { f(1 << a); } }
contract Either { function t(bool a, int8 b) external pure { f(a ? b : -1); } }
contract Limit { function t() external pure { f(type(int16).min); g(type(IT).interfaceId); } }
contract Decoded { function t(bytes calldata d) external pure { f(abi.decode(d[4:], (Kind[]))[0]); } }
contract Packed { function t() external pure { g(abi.encode(1)); } }
contract Joined { function t() external pure { g(string.concat("a", "b")); } }
contract NotText { function t() external pure { g(hex"ffffffffff"); } }
contract Small { function t(bytes2 b) external pure { g(b.length); } }
contract Hex { function t() external pure { g(0x12345678); } }
contract Selector { function t() external pure { g(this.t.selector); } }
contract Sliced { function t() external pure { g(msg.data[1:]); } }
contract Storage { uint[] list; function t() external view { h(list); } }
contract Calldata { function t(uint[] calldata list) external pure { h(list); } }
contract ByName { function t() external pure { k({b: 1, a: true}); } }
contract Tried {
    function t(IT it) external {
        try it.m(1) returns (bytes memory d, bool) { g(d); } catch Error(string memory s) { g(s); } catch {}
        (, bool ok) = it.m(2);
        for (int i; i < 1; i++) f(i);
        f(ok);
    }
}
