pragma solidity 0.7.6;
pragma abicoder v2;
uint constant WIDTH = 2;
struct Cell { uint[WIDTH] values; }
contract Later {
    uint public revert;
    function error(Cell calldata) external virtual returns (uint gwei_) { assembly { function f(a) -> b, c { leave } gwei_ := revert.slot } }
    receive() external payable {}
    fallback() external {}
}
