//! The memory and the work of making derivatives.

use exprforge::{Backend, CompileError, Compiler, Formula, Limits};

use crate::heap::measure;
use crate::{borrowed, names};

type Making = fn(&Formula, &[&str]) -> Result<(), CompileError>;

const KINDS: [(&str, Making); 6] = [
    ("derivative", |f, by| f.derivative(by[0]).map(drop)),
    ("gradient", |f, _| f.gradient().map(drop)),
    ("jacobian", |f, by| f.values_and_jacobian(by).map(drop)),
    ("sparse", |f, by| f.sparse_jacobian(by).map(drop)),
    ("Hessian", |f, by| f.jacobian(by)?.sparse_jacobian(by).map(drop)),
    ("gradient of a gradient", |f, by| f.jacobian(by)?.gradient().map(drop)),
];

#[test]
fn every_kind_of_derivative_keeps_to_the_limits_for_untrusted_text() {
    let compiler = Compiler::new().limits(Limits::untrusted()).backend(Backend::Interpreter);
    let (few, many) = (names(1000), names(2800));
    let chain: String = few[..800].iter().map(|name| format!("s:=sqrt(s*{name});")).collect();
    let returns: String =
        few[..500].iter().map(|it| format!("if({it}>1)return[{it},s];")).collect();
    for (source, names) in [
        (few.join("+"), &few),
        (many.join("*"), &many),
        ("u0".into(), &many),
        (format!("var s:=1;{chain}s"), &few),
        (format!("var s:={};return[{}s]", few.join("+"), "s,".repeat(4000)), &few),
        (format!("var s:={};{returns}[s,s]", few[..400].join("*")), &few),
        (format!("var v[9000]:=[{}];while(v[0]<9){{v+=v}};v", few.join("+")), &few),
    ] {
        let names = borrowed(names);
        let f = compiler.compile(&source, &names).unwrap();
        for (kind, make) in KINDS {
            let (outcome, usage) = measure(|| make(&f, &names));
            let case = format!("{kind} of {source:.30}: {usage:?}");
            assert!(usage.peak < 32 << 20 && usage.total < 300 << 20, "{case}");
            assert!(outcome.err().is_none_or(|it| it.to_string().contains("too long")), "{case}");
        }
    }
}

#[test]
fn a_modest_gradient_is_within_those_limits() {
    let names = names(100);
    let source = names.iter().map(|it| format!("sin({it})^2")).collect::<Vec<_>>().join(" + ");
    let f: Formula =
        Compiler::new().limits(Limits::untrusted()).compile(&source, &borrowed(&names)).unwrap();
    assert_eq!(f.gradient().unwrap().len(), 100);
}

#[test]
fn a_refusal_names_the_method_that_scales() {
    let names = names(2500);
    let (names, compiler) = (borrowed(&names), Compiler::<f64>::new().limits(Limits::untrusted()));
    let f = compiler.compile(&format!("return[{}]", names.join(",")), &names).unwrap();
    assert!(f.jacobian(&names).unwrap_err().help().unwrap().contains("`sparse_jacobian`"));
    assert!(f.gradient().unwrap_err().help().unwrap().contains("`jacobian`"));
    assert_eq!(f.sparse_jacobian(&names).unwrap().pattern().len(), 2500);
}
