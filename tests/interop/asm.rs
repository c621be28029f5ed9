//! The assembler against @ethersproject/asm 5.8, byte for byte.

use abide::asm::{Opcode, Options, Program};
use serde_json::{Value, json};

use crate::peers;

/// A program and its options.
#[derive(Clone, Debug, Default)]
struct Case {
    source: String,
    target: Option<String>,
    pic: bool,
    ignores_warnings: bool,
}

impl Case {
    fn of(source: impl Into<String>) -> Self {
        Self {
            source: source.into(),
            ..Self::default()
        }
    }

    fn ours(&self) -> Result<String, String> {
        let options = Options::new()
            .with_target(self.target.as_deref().unwrap_or("_"))
            .with_position_independence(self.pic)
            .with_warnings_ignored(self.ignores_warnings)
            .with_retries(RETRIES)
            .with_define("fee", "7");
        let program = self.source.parse::<Program>();
        let assembly = program.and_then(|program| program.assemble(&options));
        assembly
            .map(|made| made.code().to_string())
            .map_err(|error| error.to_string())
    }
}

/// The reference takes minutes over its default of 512 on code that never settles.
const RETRIES: usize = 40;

/// Checks that both give the same code or both refuse, and returns how many were assembled.
fn compare(cases: &[Case]) -> usize {
    let script = "
        const { assemble, parse } = require('@ethersproject/asm');
        const results = [];
        for (const [source, target, positionIndependentCode, ignoreWarnings] of input.cases) {
            const options = { target, positionIndependentCode, retry: input.retry, defines: { fee: '7' } };
            try {
                results.push(await assemble(parse(source, { ignoreWarnings }), options));
            } catch (error) {
                results.push({ error: error.message });
            }
        }
        return results;";
    let row = |case: &Case| json!([case.source, case.target, case.pic, case.ignores_warnings]);
    let rows: Vec<Value> = cases.iter().map(row).collect();
    let results = peers::node(script, &json!({ "cases": rows, "retry": RETRIES }));
    let results = results.as_array().unwrap();
    assert_eq!(results.len(), cases.len());
    let differences = cases.iter().zip(results).filter_map(|(case, theirs)| {
        let ours = case.ours();
        (ours.as_deref().ok() != theirs.as_str())
            .then(|| format!("{case:?}\n  ours:   {ours:?}\n  theirs: {theirs}"))
    });
    let differences: Vec<String> = differences.take(10).collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    results.iter().filter(|result| result.is_string()).count()
}

/// Writes sound programs from a seed.
struct Generator {
    state: u64,
    names: usize,
    has_scripts: bool,
}

/// What a scope declares, planned first so that links may point forwards.
#[derive(Default)]
struct Scope {
    name: String,
    labels: Vec<String>,
    data: Vec<String>,
    scopes: Vec<Scope>,
}

impl Scope {
    /// It, and every scope and data segment within it.
    fn bodies(&self) -> Vec<String> {
        let inner = self.scopes.iter().flat_map(Scope::bodies);
        let own = [self.name.clone()].into_iter().chain(self.data.clone());
        own.chain(inner).collect()
    }
}

impl Generator {
    /// Knuth's linear congruential generator, of which only the high bits are good.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn hex(&mut self, bytes: usize) -> String {
        let digits = (0..bytes).map(|_| format!("{:02x}", self.below(256)));
        format!("0x{}", digits.collect::<String>())
    }

    fn names(&mut self, prefix: &str, bound: usize) -> Vec<String> {
        let first = self.names;
        self.names += self.below(bound);
        (first..self.names)
            .map(|n| format!("{prefix}{n}"))
            .collect()
    }

    fn plan(&mut self, name: String, depth: usize) -> Scope {
        let scopes = self.names("Scope", if depth < 2 { 3 } else { 1 });
        Scope {
            name,
            labels: self.names("label", 5),
            data: self.names("data", 3),
            scopes: scopes
                .into_iter()
                .map(|name| self.plan(name, depth + 1))
                .collect(),
        }
    }

    fn value(&mut self, scope: &Scope, all: &[String], depth: usize) -> String {
        match self.below(12) {
            0 => self
                .pick(&[0, 1, 255, 256, 65_535, 65_536, u64::MAX])
                .to_string(),
            1 => {
                let length = 1 + self.below(32);
                self.hex(length)
            }
            2 => format!("0b{:b}", self.below(1 << 20)),
            3..=5 if !scope.labels.is_empty() => format!("${}", self.pick(&scope.labels)),
            6 => format!("${}", self.pick(&scope.bodies())),
            7 => format!("#{}", self.pick(all)),
            // Once a script names what its scope does not contain, the reference denies that offset
            // to all later scripts, which we do not.
            8 if self.has_scripts => match self.below(3) {
                0 if !scope.labels.is_empty() => format!("{{{{= {} }}}}", self.pick(&scope.labels)),
                1 => format!("{{{{= {}.offset + 200 }}}}", self.pick(&scope.bodies())),
                _ => format!("{{{{= {}.length * 3 }}}}", self.pick(&scope.bodies())),
            },
            9 | 10 if depth < 3 => {
                let (name, count) =
                    self.pick(&[("add", 2), ("SHA3", 2), ("mload", 1), ("mulmod", 3)]);
                self.call(name, count, scope, all, depth + 1)
            }
            _ => self
                .pick(&["caller", "dup2", "gas()", "Difficulty"])
                .to_owned(),
        }
    }

    fn call(
        &mut self,
        name: &str,
        count: usize,
        scope: &Scope,
        all: &[String],
        depth: usize,
    ) -> String {
        let operands: Vec<String> = (0..count).map(|_| self.value(scope, all, depth)).collect();
        format!("{name}({})", operands.join(", "))
    }

    fn statement(&mut self, scope: &Scope, all: &[String]) -> String {
        match self.below(8) {
            0 => self
                .pick(&["stop", "swap1", "pop()", "sub($2, $1)", "; @no: $such\n"])
                .to_owned(),
            1 => format!("mstore({}, $$)", self.value(scope, all, 0)),
            2 | 3 => self.value(scope, all, 0),
            _ => {
                let (name, count) = self.pick(&[("jump", 1), ("jumpi", 2), ("codecopy", 3)]);
                self.call(name, count, scope, all, 0)
            }
        }
    }

    /// Some segments are long enough to carry offsets around 256, where pushes change size.
    fn data(&mut self, name: &str, bodies: &[String]) -> String {
        let items = (0..self.below(4)).map(|_| match self.below(6) {
            0 => self.below(256).to_string(),
            1 => format!("0b{:b}", 16 + self.below(240)),
            2 if self.has_scripts => format!("{{{{= zeroPad({}.length, 2) }}}}", self.pick(bodies)),
            kind => {
                let length = self.below(if kind == 3 { 250 } else { 12 });
                self.hex(length)
            }
        });
        format!("@{name}[ {} ]", items.collect::<Vec<_>>().join(" "))
    }

    fn body(&mut self, scope: &Scope, all: &[String]) -> String {
        let mut parts: Vec<String> = (0..self.below(10))
            .map(|_| self.statement(scope, all))
            .collect();
        parts.extend(scope.labels.iter().map(|name| format!("@{name}:")));
        parts.extend(
            scope
                .data
                .iter()
                .map(|name| self.data(name, &scope.bodies())),
        );
        for inner in &scope.scopes {
            parts.push(format!("@{} {{\n{}}}", inner.name, self.body(inner, all)));
        }
        let mut body = String::new();
        while !parts.is_empty() {
            body += &parts.swap_remove(self.below(parts.len()));
            body += self.pick(&[" ", "\n", "\r\n", "\t"]);
        }
        body
    }

    fn case(seed: u64) -> Case {
        let mut generator = Self {
            state: seed.wrapping_mul(0x9e37_79b9_7f4a_7c15),
            names: 0,
            has_scripts: seed.is_multiple_of(5),
        };
        let root = generator.plan("_".to_owned(), 0);
        let all = root.bodies();
        Case {
            source: generator.body(&root, &all),
            target: (generator.below(4) == 0).then(|| generator.pick(&all)),
            pic: generator.below(3) == 0,
            ignores_warnings: false,
        }
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn five_hundred_random_programs() {
    let assembled = compare(&(0..500).map(Generator::case).collect::<Vec<_>>());
    // A few never settle, for either.
    assert!(assembled >= 490, "only {assembled} were assembled");
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn links_around_the_sizes_at_which_pushes_grow() {
    let mut cases = Vec::new();
    for gap in 240..262 {
        let gap = format!("@gap[ 0x{} ]", "00".repeat(gap));
        for source in [
            format!("$far $far {gap} @far:"),
            format!("@top: {gap} $top $top $end @end:"),
            format!("1 @inner {{ #inner $far {gap} @far: $inner }} #_"),
        ] {
            cases.extend([false, true].map(|pic| Case {
                pic,
                ..Case::of(&source)
            }));
        }
    }
    assert_eq!(compare(&cases), cases.len());
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn every_opcode_and_placeholder_is_judged_alike() {
    let newer = [0x1e, 0x48, 0x49, 0x4a, 0x5c, 0x5d, 0x5e, 0x5f];
    let renamed = [0x20, 0x44, 0xff];
    let known =
        Opcode::all().filter(|op| !newer.contains(&op.value()) && !renamed.contains(&op.value()));
    let names = known
        .map(Opcode::mnemonic)
        .chain(["sha3", "difficulty", "suicide"]);
    let mut sources = Vec::new();
    for name in names {
        let operands = vec!["1"; name.parse::<Opcode>().unwrap().pops()].join(", ");
        sources.extend([
            name.to_owned(),
            format!("{name}()"),
            format!("{name}({operands})"),
            format!("not({name})"),
            format!("not({name}({operands}))"),
        ]);
    }
    let operands = ["1", "$$", "$1", "$2", "$3", "not($$)", "not($1)"];
    for a in operands {
        for b in operands {
            sources.extend(operands.map(|c| format!("addmod({a}, {b}, {c})")));
        }
    }
    let cases = sources.iter().flat_map(|source| {
        [false, true].map(|ignores_warnings| Case {
            ignores_warnings,
            ..Case::of(source)
        })
    });
    assert!(compare(&cases.collect::<Vec<_>>()) > 500);
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn helpers_give_what_ethers_gives() {
    let values = r#"
        0; 256; 5n; '0x00Ff'; [0, 1]; new Uint8Array(3); defines.fee * 2; (async () => 4)()
        concat([Opcode.from('push1'), 7, '0x0102', [3], BigNumber.from(300)])
        zeroPad('0x01', 5); zeroPad(1, 2); utils.zeroPad('0x', 2); utils.concat(['0x01', [2]])
        arrayify(258); arrayify('0x1', { hexPad: 'right' }); hexlify('12', { allowMissingPrefix: true })
        id('é🚀'); keccak256('0x'); sha256([1]); utils.ripemd160('0x01'); utils.sha512('0x01')
        namehash('Vitalik.eth'); namehash('ñandú.eth'); utils.hashMessage('hi'); utils.hashMessage([1])
        parseEther('.5'); parseUnits('1.50', 6); parseUnits('2', 'gwei'); ethers.utils.parseUnits('3')
        parseEther('-1').toTwos(256); ethers.constants.MaxUint256; ethers.constants.AddressZero
        formatBytes32String('abc'); toUtf8Bytes('é', 'NFD'); utils.stripZeros('0x000100')
        sighash('pay(address payable to, uint[] n)'); topichash('Paid(address indexed who, uint n)')
        BigNumber.from('-0x10').abs(); BigNumber.from([1, 0]).pow(40); BigNumber.from(-7).mod(3)
        BigNumber.from(1).shl(255).shr(3).or(5).xor(1).and(ethers.constants.MaxUint256).mask(253)
        BigNumber.from('007').add(1n).sub('0x2').mul(9).div(4); BigNumber.from(255).toTwos(8)
        utils.hexZeroPad('0x1', 2); utils.hexDataSlice('0x010203', 1, 2); utils.hexConcat(['0x01', '0x02'])
        assemble(part.ast, { target: 'part' }); part; part.slice(1); id(part.source); keccak256(part)
        randomBytes(5).length; utils.randomBytes(5).length"#;
    let texts = r#"
        formatEther(1); formatUnits(-1500, 3); formatUnits(15, 0); formatUnits('1000', 'kwei')
        BigNumber.from(255).fromTwos(8); BigNumber.from(-7).div(2); BigNumber.from(-256).toHexString()
        BigNumber.from(2).lt(3); BigNumber.from(2).gte('3'); BigNumber.from(0).isZero()
        BigNumber.from(9).toNumber(); toUtf8String('0xc3a9'); utils.hexValue('0x0001')
        parseBytes32String(formatBytes32String('hé')); utils.getAddress('0x' + 'ab'.repeat(20))
        Opcode.from(0x60).mnemonic; Opcode.from('nothing'); Opcode.from(12); Opcode.from('Call').delta
        Opcode.from('push4').isPush(); Opcode.from('sstore').isStatic(); Opcode.from('call').isMemoryAccess()
        disassemble('0x605b5b0c').map((op) => [op.offset, op.length, op.opcode.mnemonic, op.pushValue])
        disassemble('605b5b').getOperation(1); disassemble('0x01').getOperation(9).opcode.mnemonic"#;
    let refused = r#"
        -1; 1.5; 2 ** 53; '12'; '0x1'; true; null; [256]; BigNumber.from(-1); Opcode.from('add')
        concat([256]); zeroPad('0x0102', 1); parseEther(1); parseUnits('1.05', 1)
        BigNumber.from('1.0'); BigNumber.from('1e3'); BigNumber.from(1).div(0); BigNumber.from(-1).and(1)
        formatBytes32String('x'.repeat(32)); toUtf8String('0xff'); toUtf8Bytes('\ud800'); sighash('f(')
        parseEther('100').toNumber(); (async () => { throw new Error('no') })()"#;
    let cases = |scripts: &str, before: &str, after: &str| -> Vec<Case> {
        let scripts = scripts
            .split([';', '\n'])
            .filter(|script| !script.trim().is_empty());
        let source =
            |script| format!("@part {{ @a: jump($a) }} @out[ {{{{= {before}{script}{after} }}}} ]");
        scripts.map(|script| Case::of(source(script))).collect()
    };
    let mut sound = cases(values, "", "");
    sound.extend(cases(texts, "toUtf8Bytes('' + ", ")"));
    assert_eq!(compare(&sound), sound.len());
    assert_eq!(compare(&cases(refused, "", "")), 0);
}
