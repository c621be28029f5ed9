// Comments of every shape, and each rule of inheritance.
/**
 * @title  Spaced
 * @author One
 * @author Two
 *
 *   Indented
 ** starred
 no star
 * @custom:a first
 * @custom:a second
 * @dev Last.
 **/
interface IA {
    /// Plain,
    ///continued
    ///
    ///   and on.
    /// @notice Again.
    /// @dev
    /// Below the tag, with an @ sign.
    /// @param x - The first.
    /// @param y	After a tab
    /// lost words @dev more @ kept
    /// @return sum The sum.
    /// @return Unnamed.
    /// @custom:own Not inherited.
    function f(uint x, uint y) external returns (uint sum, uint);
    /** One line. */
    function g(uint a) external;
    /// @notice Held. @dev Same line.
    /// @param who Whom.
    /// @return amount How much.
    function held(address who) external view returns (uint amount);
    /// @dev Dropped, as another comment follows.

    /// @dev Kept.
    // An ordinary comment between.
    function h() external;
    /*** Not documentation. */
    function i() external;
    //// Nor this.
    function j() external;
    /// @notice Signalled.
    /// @param id Which.
    event Done(uint id);
    /// Refused. é€
    /// @param why "Quoted" \ slash
    error No(uint why);
}
interface IB {
    /// @notice From B.
    function g(uint a) external;
}
abstract contract One is IA {
    function f(uint x, uint y) external virtual returns (uint, uint total) {}
    function g(uint renamed) external virtual {}
    /// @dev Only this.
    function h() external virtual {}
    mapping(address => uint) public held;
}
abstract contract Two is IA, IB {
    /// @inheritdoc IA
    /// @param y Replaces them all.
    function f(uint p, uint y) external virtual returns (uint s, uint) {}
    function g(uint a) external virtual override(IA, IB) {}
    /// @inheritdoc IA
    mapping(address key => uint value) public held;
    ///
    /// @inheritdoc IA
    function h() external virtual {}
}
abstract contract Near is IA { function h() external virtual {} }
abstract contract Between is IA, Near {}
abstract contract Far is Between { function h() external override(IA, Near) {} }
library Elsewhere {
    /// @notice The other refusal.
    error No(uint why);
    /// @notice The other signal.
    event Done(uint id);
}
abstract contract Both is IA {
    struct Pair { uint a; uint b; }
    /// @notice A pair.
    /// @return a First.
    /// @return b Second.
    Pair public pair;
    /// @dev Hidden.
    /// @custom:oz-renamed-from old
    uint private hidden;
    /// @notice Made.
    /// @author Me.
    /// @param seed Any.
    constructor(uint seed) {}
    function k() external { emit Elsewhere.Done(1); revert Elsewhere.No(1); }
    /// @return only
    function l() external returns (uint only) {}
    /// @custom:empty
    function o() external {}
    /**@dev Tight.*/
    function m() external {}
    /**
     *@dev No space
     *after stars.

     * @ continues
     */
    function n() external {}
}
