pragma solidity 0.5.16;
pragma experimental ABIEncoderV2;
library Tally { function bump(uint[] storage counts) public { counts[0]++; } }
contract Middle {
    struct Call { address payable to; bytes data; }
    constructor(Call[] memory) public payable {}
    function() external payable {}
    function receive(bytes calldata) external {}
    function run(Call calldata call, byte) external returns (bool ok) { (ok, ) = call.to.call.value(1)(call.data); }
}
