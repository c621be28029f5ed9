use abide_primitives::{Address, B256};
use abide_project::{Chain, Deployment, Deployments, ProjectError};

use crate::folder;

fn chain(genesis: u8) -> Chain {
    Chain::new(1).with_genesis_hash(B256::repeat_byte(genesis))
}

#[test]
fn a_released_file_opens_and_its_entries_survive_a_write() {
    let (address, hash) = (Address::repeat_byte(1), B256::repeat_byte(2));
    let text = format!(
        r#"{{"version":1,"chains":{{"1-{}":{{"A.json:A":
           {{"address":"{address}","bytecodeHash":"{hash}","codeHash":null}}}}}}}}"#,
        B256::repeat_byte(0xab)
    );
    let folder = folder(&[("deployments.json", &text)]);
    let deployments = Deployments::in_folder(folder.path());
    let (key, first) = deployments.on(chain(0xab)).unwrap().remove(0);
    assert_eq!((first.address, first.bytecode_hash), (address, hash));
    assert_eq!(deployments.on(chain(0xcd)).unwrap(), []);

    let second = Deployment::new(Address::repeat_byte(3), &[0]);
    deployments
        .insert(chain(0xab), "B.json:B", second.clone())
        .unwrap();
    let expected = [(key, first), ("B.json:B".to_owned(), second)];
    assert_eq!(deployments.on(chain(0xab)).unwrap(), expected);
}

#[test]
fn a_chain_id_alone_matches_every_genesis_and_no_other_id() {
    let folder = folder(&[]);
    let deployments = Deployments::in_folder(folder.path().join("new"));
    let deployed = Deployment::new(Address::repeat_byte(1), &[0]);
    deployments.insert(chain(1), "A", deployed.clone()).unwrap();
    deployments.insert(chain(2), "A", deployed.clone()).unwrap();
    deployments.insert(Chain::new(10), "B", deployed).unwrap();

    let count = |chain| deployments.on(chain).unwrap().len();
    assert_eq!((count(Chain::new(1)), count(chain(1))), (2, 1));
    assert_eq!(count(Chain::new(10).with_genesis_hash(B256::ZERO)), 1);
    assert_eq!(count(Chain::new(100)), 0);
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let text = r#"{"version":2,"chains":[]}"#;
    let folder = folder(&[("deployments.json", text)]);
    let deployed = Deployment::new(Address::repeat_byte(1), &[0]);
    let result = Deployments::in_folder(folder.path()).insert(chain(1), "A", deployed);
    assert!(matches!(
        result,
        Err(ProjectError::NewerFormat { version: 2, .. })
    ));
    let after = std::fs::read_to_string(folder.path().join("deployments.json"));
    assert_eq!(after.unwrap(), text);
}
