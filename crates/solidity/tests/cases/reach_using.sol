// Every form of `using for`, and user-defined operators.
import {Price, Box} from "price.sol";
import * as Units from "price.sol";
import {half as halve} from "price.sol";
error Wide(); error Narrow(); error Any(); error Token(); error List(); error Chained(); error Byte();
interface IToken { function transfer(address) external; }
library Wides { function cut(uint256) internal pure returns (int8) { revert Wide(); } }
library Narrows {
    function cut(uint8) internal pure returns (int8) { revert Narrow(); }
    function cut(int8) internal pure { revert Chained(); }
    function far(uint8) external pure { revert Byte(); }
}
library Anything { function show(bool) internal pure { revert Any(); } function show(uint) internal pure { revert Wide(); } }
library Safe {
    function transfer(IToken, address, uint) internal pure { revert Token(); }
    function push(uint[] storage, uint, uint) internal pure { revert List(); }
}
using Wides for uint256;
using {halve} for uint64;
contract ByType { using Narrows for uint8; function t(uint8 a) external pure { a.cut(); a.far(); } }
contract Chain { using Narrows for int8; function t(uint a) external pure { a.cut().cut(); } }
contract Star { using Anything for *; function t() external pure { true.show(); } }
contract Numbers { using Anything for *; function t() external pure { (1 + 2).show(); } }
contract OwnMember { using Safe for IToken; using Safe for uint[]; uint[] l; function t(IToken k) external { k.transfer(msg.sender); l.push(1); } }
contract Attached { using Safe for IToken; using Safe for uint[]; uint[] l; function t(IToken k) external { k.transfer(msg.sender, 1); l.push(1, 2); } }
contract Aliased { function t(uint64 a) external pure { a.halve(); } }
contract Subtracts { function t(Price a) external pure { a - a; } }
contract Negates { function t(Price a) external pure { -a; } }
contract Compares { function t(Price a) external pure { if (Price.wrap(1) == a) Price.unwrap(a).cut(); } }
contract Global { Box box; function t() external view { box.open().round(); } }
contract Module { function t() external pure { Units.half(1); revert Units.Unequal(); } }
contract Private { using {hidden} for uint; function t(uint a) external pure { a.hidden(); } }
function hidden(uint) pure { revert List(); }
// file: price.sol
import {IToken} from "reach_using.sol";
type Price is uint256;
struct Box { Price price; }
error Minus(); error Negated(); error Unequal(); error Halved(); error Opened(); error Rounded();
using {minus as -, negate as -, equal as ==, round} for Price global;
using Boxes for Box global;
library Boxes { function open(Box storage) internal pure returns (Price) { revert Opened(); } }
function minus(Price, Price) pure returns (Price) { revert Minus(); }
function negate(Price) pure returns (Price) { revert Negated(); }
function equal(Price, Price) pure returns (bool) { revert Unequal(); }
function round(Price) pure { revert Rounded(); }
function half(uint64) pure { revert Halved(); }
