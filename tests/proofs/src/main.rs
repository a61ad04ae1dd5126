//! Proves whole exponentiations and single kernel calls correct, by symbolic execution of their machine code.
//! `../check` builds and calls this program, and `docs/internals/proofs.md` states the theorems.
//!
//! `trace` and `lift` turn one run into a straight-line program on bit vectors. `translate` restates that
//! program over the integers, and `core` proves the congruences and bounds that `claims` asks of a kernel
//! call. `whole` puts such claims together along a public call.

mod claims;
mod core;
mod families;
mod lift;
mod mutants;
mod theorems;
mod trace;
mod translate;
mod whole;

use claims::{Claim, Kernel, Kind};
use ctpow::Backend;
use ctpow_emulator::Image;
use ctpow_subject::whole::{Call, Request};
use families::{FAMILIES, Family, Representation};
use lift::{Firmware, Host, Target};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};
use theorems::THEOREMS;
use trace::Failure;

/// Many times what the longest job takes on a slow machine.
const TIME_LIMIT: Duration = Duration::from_secs(60 * 60);

struct Options {
    all: bool,
    /// Whether to leave out the single kernel calls, and the public calls.
    only_whole: bool,
    only_kernels: bool,
    /// The start of the names of the families.
    family: String,
    /// The one width to prove, in place of those in `FAMILIES`.
    bits: Option<u32>,
}

fn target_of(family: &Family) -> Box<dyn Target> {
    let firmware = |variable| {
        Box::new(Firmware::new(Image::open(
            &std::env::var(variable).expect("the `check` script names the firmware"),
        )))
    };
    match family.backend {
        Backend::Aarch64 if family.name == "aarch64" => firmware("AARCH64_FIRMWARE"),
        Backend::Aarch64 => firmware("NEON_FIRMWARE"),
        Backend::Umaal => firmware("THUMB_FIRMWARE"),
        _ if family.name == "thumb1" => firmware("THUMB1_FIRMWARE"),
        _ => Box::new(Host::new()),
    }
}

fn explain(target: &dyn Target, failure: &Failure) -> String {
    failure.reason.clone()
        + &failure
            .origin
            .map(|address| format!(", at {}", locate(target, address)))
            .unwrap_or_default()
}

/// The instruction, and the first lines of ctpow that it comes from.
fn locate(target: &dyn Target, address: u64) -> String {
    let (instruction, frames) = target.describe(address);
    let own = frames.iter().filter(|frame| !frame.path.contains("/library/"));
    let lines: Vec<String> =
        own.take(3).map(|frame| format!("{}:{}", frame.file(), frame.line)).collect();
    format!("`{instruction}` in {}", lines.join(", from "))
}

/// Each failure, or what was proved.
fn prove(target: &mut dyn Target, kernel: Kernel, claims: &[Claim]) -> Result<String, String> {
    let (mut proofs, mut failures) = (Vec::new(), Vec::new());
    for claim in claims {
        // The other lanes run the same instructions.
        let kinds = &[Kind::Patterned(1), Kind::Largest, Kind::Noisy]
            [..if claim.lane > Some(0) { 1 } else { 3 }];
        match kernel.prove(target, claim, kinds) {
            Ok(proof) => proofs.push((claim, proof)),
            Err(failure) => failures.push((claim, failure)),
        }
    }
    let mut read = kernel.state_relied_on(target).map_err(|failure| explain(target, &failure))?;
    read.extend(proofs.iter().flat_map(|(_, proof)| &proof.recording.state_read));
    failures.extend(proofs.iter().filter_map(|(claim, proof)| {
        Some((*claim, kernel.prove_state_kept(claim, proof, &read).err()?))
    }));
    failures.dedup_by_key(|(_, failure)| failure.origin);
    let cases: usize = proofs.iter().map(|(_, proof)| proof.cases).sum();
    match failures.is_empty() {
        true => Ok(format!("{} claims in {cases} cases", claims.len())),
        false => Err(failures
            .iter()
            .map(|(claim, failure)| format!("\n  {}: {}", claim.name, explain(target, failure)))
            .collect()),
    }
}

enum Job {
    Prove(Kernel),
    /// A wider kernel has the same shape, so it runs the same multiplications on more moduli.
    ProveConversions(Kernel),
    Mutate(Kernel),
    /// With whether to try every alignment of the stack.
    ProveWhole(Kernel, Vec<Call>, bool),
}

fn prove_whole(
    target: &mut dyn Target,
    kernel: Kernel,
    calls: &[Call],
    at_every_alignment: bool,
) -> Result<String, Failure> {
    let mut prover = whole::Prover::new(target, kernel)?;
    for &call in calls {
        let count = match call {
            Call::Pow | Call::Ladder | Call::PowOfItself | Call::BoxedPow => 1,
            Call::Batch | Call::ShortBatch | Call::Each | Call::SharedEach => {
                kernel.family.lanes.max(2)
            }
            Call::BoxedEach | Call::BoxedEachIntoWider => 2,
        };
        let backend = Some(kernel.family.backend)
            .filter(|_| theorems::is_forced(kernel.family.name, kernel.bits()));
        let request = Request { backend, call, bits: kernel.bits() as u16, count, padding: 0 };
        let outcome = match at_every_alignment {
            true => prover.prove_at_every_alignment(request),
            false => prover.prove(request).map(drop),
        };
        outcome.map_err(|failure| Failure {
            reason: format!("{}: {}", call.name(), failure.reason),
            ..failure
        })?;
    }
    let names = calls.iter().map(|call| call.name()).collect::<Vec<_>>().join(", ");
    let alignments = if at_every_alignment { " at every alignment" } else { "" };
    Ok(format!(
        "{names}{alignments}; {} kernel calls by {} lemmas",
        prover.calls,
        prover.lemmas.count()
    ))
}

fn whole_jobs_of(family: &'static Family, options: &Options) -> Vec<Job> {
    let mut widths = std::collections::BTreeMap::<u16, Vec<Call>>::new();
    for theorem in THEOREMS.iter().filter(|theorem| theorem.family == family.name) {
        let more = theorem.more.iter().filter(|_| options.all || options.bits.is_some());
        for &bits in theorem.usual.iter().chain(more) {
            let calls = widths.entry(bits).or_default();
            calls.extend(
                theorem.calls.iter().filter(|call| !calls.contains(call)).collect::<Vec<_>>(),
            );
        }
    }
    let narrowest = widths.keys().next().copied().filter(|_| options.all);
    widths.retain(|&bits, calls| {
        !calls.is_empty() && options.bits.is_none_or(|wanted| wanted == bits.into())
    });
    let target = &mut *target_of(family);
    let mut find = |len| Kernel::find(target, family, len).expect("the listed widths have kernels");
    let word_bits = find(family.usual[0]).shape.word_bits as u16;
    let job =
        |(bits, calls)| Job::ProveWhole(find(bits / word_bits), calls, Some(bits) == narrowest);
    widths.into_iter().map(job).collect()
}

fn jobs_of(family: &'static Family, options: &Options) -> Vec<Job> {
    let target = &mut *target_of(family);
    let mut find = |len| Kernel::find(target, family, len);
    let usual: Vec<Kernel> =
        family.usual.iter().map(|&len| find(len).expect("the usual widths have kernels")).collect();
    if let Some(bits) = options.bits {
        return find(bits.div_ceil(usual[0].shape.word_bits) as u16)
            .map(Job::Prove)
            .into_iter()
            .collect();
    }
    let mut jobs = vec![Job::Mutate(usual[0])];
    if !options.all {
        jobs.extend(usual.into_iter().map(Job::Prove));
        return jobs;
    }
    let kernels: Vec<Kernel> =
        family.every.clone().chain(family.more.iter().copied()).filter_map(find).collect();
    let shape = |kernel: &Kernel| (kernel.radix_bits(), kernel.shape.element, kernel.bounds());
    jobs.extend(kernels.iter().map(|kernel| {
        // The bound in the claim "single square" depends on the width, so a kernel for one operand is proved
        // at every width.
        let is_covered = family.lanes > 1
            && family.representation != Representation::FullRadix
            && kernels.iter().any(|wider| wider.len > kernel.len && shape(wider) == shape(kernel));
        if is_covered { Job::ProveConversions(*kernel) } else { Job::Prove(*kernel) }
    }));
    jobs
}

fn run(job: &Job, options: &Options) -> bool {
    let (Job::Prove(kernel)
    | Job::ProveConversions(kernel)
    | Job::Mutate(kernel)
    | Job::ProveWhole(kernel, ..)) = *job;
    let (target, start) = (&mut *target_of(kernel.family), Instant::now());
    let (_is_running, finished) = channel::<()>();
    std::thread::spawn(move || {
        if finished.recv_timeout(TIME_LIMIT) == Err(RecvTimeoutError::Timeout) {
            println!("FAIL {}, {} bits: it ran out of time", kernel.family.name, kernel.bits());
            std::process::exit(1);
        }
    });
    let outcome = match job {
        Job::Prove(_) => prove(target, kernel, &kernel.claims()),
        Job::ProveConversions(_) => prove(target, kernel, &kernel.conversions()),
        Job::Mutate(_) => mutants::try_all(target, kernel, options.all),
        Job::ProveWhole(_, calls, at_every_alignment) => {
            prove_whole(target, kernel, calls, *at_every_alignment)
                .map_err(|failure| format!("\n  {}", explain(target, &failure)))
        }
    };
    let (verdict, text) =
        outcome.as_ref().map_or_else(|text| ("FAIL", text), |text| ("ok  ", text));
    println!(
        "{verdict} {}, {} bits, {:.1} s: {text}",
        kernel.family.name,
        kernel.bits(),
        start.elapsed().as_secs_f32()
    );
    outcome.is_ok()
}

fn main() -> ExitCode {
    let mut options = Options {
        all: false,
        only_whole: false,
        only_kernels: false,
        family: String::new(),
        bits: None,
    };
    for argument in std::env::args().skip(1) {
        match argument.parse() {
            Ok(bits) => options.bits = Some(bits),
            _ if argument == "--all" => options.all = true,
            _ if argument == "--whole" => options.only_whole = true,
            _ if argument == "--kernels" => options.only_kernels = true,
            _ => options.family = argument,
        }
    }
    let families = FAMILIES.iter().filter(|family| family.name.starts_with(&options.family));
    let mut jobs = Vec::new();
    for family in families {
        if !options.only_kernels {
            jobs.extend(whole_jobs_of(family, &options));
        }
        if !options.only_whole {
            jobs.extend(jobs_of(family, &options));
        }
    }
    if jobs.is_empty() {
        eprintln!(
            "there is no such kernel; the families are {}",
            FAMILIES.each_ref().map(|family| family.name).join(", ")
        );
        return ExitCode::from(2);
    }
    let queue = Mutex::new(jobs.iter());
    let work = || {
        std::iter::from_fn(|| queue.lock().unwrap().next())
            .filter(|job| !run(job, &options))
            .count()
    };
    let failed: usize = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..std::thread::available_parallelism().map_or(1, usize::from))
            .map(|_| scope.spawn(work))
            .collect();
        workers.into_iter().map(|worker| worker.join().expect("the prover itself failed")).sum()
    });
    println!("{} jobs, {failed} failed", jobs.len());
    ExitCode::from(u8::from(failed > 0))
}
