// The slip that solc finds only once it knows overrides.
interface IBase { function f(uint) external; }
interface IStranger { function g() external; }
abstract contract Slips is IBase {
    /// @inheritdoc IBase
    function f(bool) external {}
    /// @inheritdoc IStranger
    function g() external {}
    /// @inheritdoc Slips
    function h() external {}
}
