// Virtual calls, `super`, modifiers, constructors and function pointers.
library X {
    error A(); error B(); error C(); error D(); error E(); error F(); error G(); error H();
    error I(); error J(); error K(); error L(); error M(); error N(); error O(); error P(); error Q();
    event Seen(uint indexed id);
    function outside() public pure { revert P(); }
    function inside() public pure { revert Q(); }
    function viaInside() internal pure { inside(); }
}
function start() pure returns (uint) { revert X.I(); }
function argument() pure returns (uint) { revert X.J(); }
contract Root {
    constructor(uint) {}
    modifier guard() virtual { revert X.A(); _; }
    function hook() internal virtual { revert X.B(); }
    function run() public virtual guard { hook(); }
    function unused() internal { emit X.Seen(1); }
    function secret() private pure { revert X.K(); }
    function far() external pure virtual { revert X.L(); }
    fallback() external virtual { revert X.M(); }
}
abstract contract Left is Root {
    function hook() internal virtual override { if (block.number > 1) revert X.C(); super.hook(); }
}
abstract contract Right is Root {
    function hook() internal virtual override { revert X.D(); }
}
contract LeftFirst is Left, Right {
    constructor() Root(argument()) {}
    function hook() internal override(Left, Right) { super.hook(); }
}
contract RightFirst is Right, Left {
    constructor() Root(1) {}
    modifier guard() override { revert X.E(); _; }
    function hook() internal override(Left, Right) { super.hook(); }
    fallback() external override {}
}
contract Direct is Root(argument()) {
    uint first = start();
    function() internal pointer = pointed;
    modifier guard() override { _; }
    function pointed() internal pure { revert X.F(); }
    function hook() internal override {}
    function run() public override Root.guard { X.outside(); X.viaInside(); }
    function far() external pure override {}
    function names() external view returns (bytes4, bytes32) { this.far(); return (X.G.selector, X.Seen.selector); }
    function checks(bool ok) external pure { require(ok, X.H()); }
}
contract Pointers is Root(2) {
    function run() public override {}
    function own() public pure returns (bytes4) { return Root.run.selector; }
    function one() internal pure { revert X.N(); }
    function two() internal pure { revert X.O(); }
    function pick(bool which) external pure { (which ? one : two)(); }
}
contract Maker {
    function make() external returns (bytes4) { new Direct(); return Root.run.selector; }
    function shadowed(function() external start) external { start(); }
    function scoped() external pure { { uint argument = 1; argument; } argument(); }
}
