//! What the proof takes from a program's file: which memory is constant, and where kernel calls may start.

use super::search::Role;
use crate::trace::Convention;
use object::{Object, ObjectSection, ObjectSymbol, SymbolKind};
use rustc_hash::FxHashMap as HashMap;
use std::ops::Range;

/// Sections that are not written once the program has been loaded.
const CONSTANT_SECTIONS: [&str; 4] = [".text", ".rodata", ".data.rel.ro", ".got"];

pub struct Platform {
    pub convention: Convention,
    pub constants: Vec<Range<u64>>,
    /// The bytes in which ctpow remembers what the processor has. They count as constants too.
    pub detected: Vec<u64>,
    /// The variables of an allocator that is part of the program.
    pub allocator: Option<Range<u64>>,
    pub roles: HashMap<u64, Role>,
}

impl Platform {
    /// The program lies `offset` bytes above the addresses in its file.
    pub fn of(path: &str, offset: u64, convention: Convention) -> Self {
        let bytes = std::fs::read(path).expect("the program is built");
        let file = object::File::parse(&*bytes).expect("the program is an ELF file");
        let place = |address: u64, size: u64| offset + address..offset + address + size;
        let sections = CONSTANT_SECTIONS.iter().filter_map(|name| file.section_by_name(name));
        let constants = sections.map(|section| place(section.address(), section.size())).collect();
        let mut this = Self {
            convention,
            constants,
            detected: Vec::new(),
            allocator: None,
            roles: HashMap::default(),
        };
        for symbol in file.symbols() {
            let name = format!("{:#}", rustc_demangle::demangle(symbol.name().unwrap_or_default()));
            // The compiler may have split or copied it.
            let name = name.split('.').next().unwrap_or_default();
            let place = place(symbol.address(), symbol.size());
            let is_detection = name.starts_with("ctpow::backend::")
                && (name.contains("::cpuid::") && name.ends_with("::CACHE")
                    || name.ends_with("::STORAGE"));
            match symbol.kind() {
                // The lowest bit of a symbol marks Thumb code.
                SymbolKind::Text => {
                    this.roles.extend(Role::of(name).map(|role| {
                        (place.start & !u64::from(this.convention.link.is_some()), role)
                    }))
                }
                _ if is_detection && symbol.size() == 1 => {
                    this.detected.push(place.start);
                    this.constants.push(place);
                }
                _ if name == "ctpow_firmware::HEAP" => this.allocator = Some(place),
                _ => {}
            }
        }
        this
    }
}
