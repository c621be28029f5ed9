use abide_abi::{Doc, Params};
use abide_artifact::Artifact;

#[test]
fn the_functions_give_the_standards_interface_ids() {
    let outside = [
        "name",
        "symbol",
        "decimals",
        "tokenURI",
        "uri",
        "supportsInterface",
    ];
    let id = |name| {
        let artifact = Artifact::builtin(name).unwrap();
        let functions = artifact
            .interface()
            .functions()
            .filter(|function| !outside.contains(&function.name()));
        functions.fold(0, |id, function| {
            id ^ u32::from_be_bytes(function.selector().0)
        })
    };
    assert_eq!(id("erc20"), 0x3637_2b07);
    assert_eq!(id("erc721"), 0x80ac_58cd);
    assert_eq!(id("erc1155"), 0xd9b6_7a26);
    assert_eq!(id("erc4626") ^ id("erc20"), 0x87df_e5a0);
    assert!(Artifact::builtin("erc9").is_none());
}

#[test]
fn every_member_has_a_notice_that_quotes_only_its_parameters() {
    let check = |doc: Option<&Doc>, inputs: &Params| {
        let notice = doc.unwrap().notice.as_deref().unwrap();
        for quoted in notice.split('`').skip(1).step_by(2) {
            assert!(
                inputs.iter().any(|input| input.name() == quoted),
                "{notice}"
            );
        }
    };
    for name in Artifact::BUILTINS {
        let artifact = Artifact::builtin(name).unwrap();
        let (abi, docs) = (artifact.interface(), artifact.natspec());
        assert!(docs.contract().title.as_ref().unwrap().contains(&name[3..]));
        abi.functions()
            .for_each(|function| check(docs.function(function.signature()), function.inputs()));
        abi.events()
            .for_each(|event| check(docs.event(event.signature()), event.inputs()));
        abi.errors()
            .for_each(|error| check(docs.error(error.signature()), error.inputs()));
    }
}
