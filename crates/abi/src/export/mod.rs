//! An ABI as source code for other tools.

mod comments;
mod names;
mod solidity;
mod types;

pub use solidity::SolidityInterface;

use crate::Interface;

impl Interface {
    /// The ABI as a TypeScript module with one constant, such as `tokenAbi`, whose literal type
    /// gives viem and abitype the types of its calls.
    ///
    /// ```
    /// let abi: abide_abi::Interface = "function pause()".parse()?;
    /// let module = abi.to_typescript("ERC20Pausable");
    /// assert!(module.starts_with("export const erc20PausableAbi = ["));
    /// assert!(module.ends_with("] as const;\n"));
    /// # Ok::<(), abide_abi::ParseError>(())
    /// ```
    pub fn to_typescript(&self, contract_name: &str) -> String {
        // Serialising an ABI cannot fail.
        let json = serde_json::to_string_pretty(self).unwrap_or_default();
        let name = names::lower_camel_case(&names::contract_identifier(contract_name));
        format!("export const {name}Abi = {json} as const;\n")
    }
}
