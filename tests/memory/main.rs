//! What a call takes from the heap and the stack, and what it leaves there.

#[path = "../common/mod.rs"]
mod common;
mod heap;
mod stack;
