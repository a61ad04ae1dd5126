//! Trace equality: single-steps each operation on several secrets and compares what it touches.

mod instruction;
mod machine;
mod stepper;

use crate::runner::{Case, Scope, summarise};
use crate::{arena, leaks};
use ctpow::Backend;
use std::cell::RefCell;
use stepper::{Step, Stepper};

pub fn check(scope: Scope, filter: &str) -> bool {
    let backends: Vec<Backend> = Backend::available().collect();
    println!("backends: {backends:?}");
    if !backends.contains(&Backend::Ifma) {
        println!("NOT CHECKED: the IFMA backend, which this processor cannot run");
    }
    let mut cases = Case::all(scope, &backends);
    cases.extend(leaks::in_instructions().into_iter().flat_map(|leak| leak.cases(&backends)));
    cases.retain(|case| case.name().contains(filter));

    let stepper = RefCell::new(Stepper::new());
    summarise(&cases.iter().map(|case| case.judge(compare(case, &stepper))).collect::<Vec<_>>())
}

fn compare(case: &Case, stepper: &RefCell<Stepper>) -> Result<String, String> {
    let variants = case.variants();
    // The first call detects the processor and binds library symbols.
    case.run(&variants[0], &|work| work());
    let mut first = None;
    for (number, inputs) in variants.iter().enumerate() {
        let steps = RefCell::new(Vec::new());
        arena::with(|| {
            case.run(&inputs.clone(), &|work| {
                drop(steps.replace(stepper.borrow_mut().record(work)))
            })
        });
        let steps = steps.into_inner();
        if let Some(step) = steps.iter().find(|step| step.operands.is_none()) {
            return Err(format!(
                "a refused kind of access at {}",
                instruction::describe(step.address)
            ));
        }
        if let Some(difference) = first.as_deref().and_then(|first| difference(first, &steps)) {
            return Err(format!("secrets 0 and {number} differ in {difference}"));
        }
        first.get_or_insert(steps);
    }
    let length = first.map_or(0, |steps| steps.len());
    assert!(length > 0 && variants.len() > 1, "nothing was compared");
    Ok(format!("{length} equal steps for {} secrets", variants.len()))
}

/// Both traces start and end with the same instructions, so unequal ones differ at a shared index.
fn difference(a: &[Step], b: &[Step]) -> Option<String> {
    let index = a.iter().zip(b).position(|(a, b)| a != b)?;
    Some(if a[index].address == b[index].address {
        format!(
            "an address, mask or division operand of {}",
            instruction::describe(a[index].address)
        )
    } else {
        format!("the branch {}", instruction::describe(a[index - 1].address))
    })
}
