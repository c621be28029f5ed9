; A counter that anyone may add to. Call it with the ABI in counter.abi:
;
;   abide deploy examples/counter.asm --define start=40
;   abide examples/counter.abi add 2 --at ADDRESS

; The creation code stores the first count, and returns the code that stays on the chain.
sstore(0, {{= BigNumber.from(defines.start ?? 0) }})
codecopy(0, $Runtime, #Runtime)
return(0, #Runtime)

@Runtime {
    jumpi($refuse, callvalue)
    shr(224, calldataload(0))                       ; the selector
    jumpi($count, eq({{= sighash("count()") }}, dup1))
    jumpi($add, eq({{= sighash("add(uint256)") }}, $$))

    @refuse:
        revert(0, 0)

    @count:
        mstore(0, sload(0))
        return(0, 32)

    @add:
        jumpi($refuse, lt(calldatasize, 36))
        mstore(0, add(sload(0), calldataload(4)))
        jumpi($overflow, lt(mload(0), sload(0)))
        sstore(0, mload(0))
        log2(0, 32, {{= topichash("Added(address,uint256)") }}, caller)
        stop

    @overflow:
        codecopy(0, $reason, #reason)
        revert(0, #reason)

    ; Error("too large"), as Solidity encodes it.
    @reason[
        {{= sighash("Error(string)") }}
        {{= zeroPad(32, 32) }}
        {{= zeroPad(9, 32) }}
        {{= formatBytes32String("too large") }}
    ]
}
