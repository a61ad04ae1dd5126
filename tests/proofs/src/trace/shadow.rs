//! Shadow state: the symbolic value of each byte of the registers and of memory.

use super::{Id, Program, low_bits};
use rustc_hash::FxHashMap as HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// The lifter numbers the registers and the flags. The second number is a byte of one.
    Register(u8, u8),
    Memory(u64),
}

impl Place {
    pub fn plus(self, bytes: usize) -> Self {
        match self {
            Self::Register(number, offset) => Self::Register(number, offset + bytes as u8),
            Self::Memory(address) => Self::Memory(address + bytes as u64),
        }
    }

    /// The cell's address in the shadow. Registers take 64 bytes each, below any address of real memory.
    fn key(self) -> u64 {
        match self {
            Self::Register(number, offset) => u64::from(number) * 64 + u64::from(offset),
            Self::Memory(address) => address,
        }
    }
}

/// The processor that really runs the instructions.
pub trait Real {
    fn read(&self, place: Place, bytes: &mut [u8]);
    fn write(&mut self, place: Place, bytes: &[u8]);

    fn number(&self, place: Place, len: usize) -> u64 {
        let mut bytes = [0; 8];
        self.read(place, &mut bytes[..len]);
        u64::from_le_bytes(bytes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// The same in every run. Its value is taken from the processor when it is read.
    Public(u8),
    /// A byte of a step.
    Part(Id, u8),
    /// Any value: left by earlier code, or a flag that is not lifted.
    Unknown(u8),
}

const REGISTER_LINES: usize = 80;
const PUBLIC_LINE: [Cell; 64] = [Cell::Public(0); 64];

pub struct Shadow {
    pub program: Program,
    /// The result that the zero flag stands for.
    pub zero_of: Option<Id>,
    registers: Box<[[Cell; 64]; REGISTER_LINES]>,
    memory: HashMap<u64, Box<[Cell; 64]>>,
    /// What the last instruction wrote, until it is compared with the processor.
    written: Vec<(Place, Vec<Cell>)>,
}

impl Default for Shadow {
    fn default() -> Self {
        let registers = Box::new([PUBLIC_LINE; REGISTER_LINES]);
        Self {
            program: Program::default(),
            zero_of: None,
            registers,
            memory: HashMap::default(),
            written: Vec::new(),
        }
    }
}

impl Shadow {
    /// Gives `visit` the cells in pieces, each with its offset.
    fn each_piece(&mut self, place: Place, len: usize, mut visit: impl FnMut(usize, &mut [Cell])) {
        let mut done = 0;
        while done < len {
            let key = place.key() + done as u64;
            let line = match self.registers.get_mut((key / 64) as usize) {
                Some(line) => line,
                None => &mut **self.memory.entry(key / 64).or_insert_with(|| PUBLIC_LINE.into()),
            };
            let piece = &mut line[(key % 64) as usize..];
            let count = piece.len().min(len - done);
            visit(done, &mut piece[..count]);
            done += count;
        }
    }

    pub fn is_public(&mut self, place: Place, len: usize) -> bool {
        let mut all = true;
        self.each_piece(place, len, |_, piece| {
            all &= piece.iter().all(|cell| matches!(cell, Cell::Public(_)))
        });
        all
    }

    pub fn fill(&mut self, place: Place, len: usize, cell: Cell) {
        self.each_piece(place, len, |_, piece| piece.fill(cell));
    }

    /// Lets the registers and flags hold anything.
    pub fn forget(&mut self, registers: impl Iterator<Item = u8>) {
        registers.for_each(|number| self.fill(Place::Register(number, 0), 64, Cell::Unknown(0)));
        self.zero_of = None;
    }

    pub fn cells(&mut self, real: &dyn Real, place: Place, len: usize) -> Vec<Cell> {
        let (mut cells, mut bytes) = (Vec::with_capacity(len), vec![0; len]);
        self.each_piece(place, len, |_, piece| cells.extend_from_slice(piece));
        real.read(place, &mut bytes);
        for (cell, byte) in cells.iter_mut().zip(bytes) {
            if let Cell::Public(value) | Cell::Unknown(value) = cell {
                *value = byte;
            }
        }
        cells
    }

    /// Sets the cells, without comparing them with the processor.
    pub fn restore(&mut self, place: Place, cells: &[Cell]) {
        self.each_piece(place, cells.len(), |done, piece| {
            piece.copy_from_slice(&cells[done..][..piece.len()])
        });
    }

    /// Sets the cells, which the processor is about to write or has just written.
    pub fn put(&mut self, place: Place, cells: Vec<Cell>) {
        self.restore(place, &cells);
        self.written.push((place, cells));
    }

    /// The cells that `matches` is going to compare.
    pub fn just_written(&self) -> impl Iterator<Item = Cell> {
        self.written.iter().flat_map(|(_, cells)| cells).copied()
    }

    /// The number that the cells spell, lowest byte first.
    pub fn number(&mut self, cells: &[Cell]) -> Id {
        let follows = |a: &Cell, b: &Cell| match (*a, *b) {
            (Cell::Part(x, i), Cell::Part(y, j)) => x == y && i + 1 == j,
            (Cell::Public(_), Cell::Public(_)) | (Cell::Unknown(_), Cell::Unknown(_)) => true,
            _ => false,
        };
        let (mut whole, mut bits) = (None, 0);
        for run in cells.chunk_by(follows) {
            let (len, value) = (
                8 * run.len() as u32,
                run.iter().rev().fold(0, |all, &cell| all << 8 | u128::from(self.byte_of(cell))),
            );
            let piece = match run[0] {
                Cell::Public(_) if value == 0 && whole.is_some() => None,
                Cell::Public(_) => Some(self.program.constant(value)),
                Cell::Unknown(_) => Some(self.program.input(len, value)),
                Cell::Part(id, index) => Some(self.program.slice(id, 8 * u32::from(index), len)),
            };
            whole = piece
                .map(|piece| whole.map_or(piece, |low| self.program.join(low, bits, piece)))
                .or(whole);
            bits += len;
        }
        whole.expect("a number has bytes")
    }

    /// The low `len` bytes of a step.
    pub fn cells_of(&self, id: Id, len: usize) -> Vec<Cell> {
        let (step, is_constant) = (&self.program[id], self.program.value_of(id).is_some());
        let cell = |index: u8| match (step.support >> (8 * index)) as u8 {
            support if support == 0 || is_constant => Cell::Public(support),
            _ => Cell::Part(id, index),
        };
        (0..len as u8).map(cell).collect()
    }

    pub fn read(&mut self, real: &dyn Real, place: Place, len: usize) -> Id {
        let cells = self.cells(real, place, len);
        self.number(&cells)
    }

    pub fn write(&mut self, place: Place, len: usize, id: Id) {
        self.put(place, self.cells_of(id, len));
    }

    /// Makes the bytes a new input, whatever they hold.
    pub fn make_input(&mut self, real: &dyn Real, place: Place, len: usize) -> Id {
        self.fill(place, len, Cell::Unknown(0));
        let id = self.read(real, place, len);
        self.write(place, len, id);
        id
    }

    pub fn byte_of(&self, cell: Cell) -> u8 {
        match cell {
            Cell::Public(byte) | Cell::Unknown(byte) => byte,
            Cell::Part(id, index) => (self.program[id].witness >> (8 * index)) as u8,
        }
    }

    /// Whether the processor wrote what the lifter said that it would.
    pub fn matches(&mut self, real: &dyn Real) -> bool {
        std::mem::take(&mut self.written).iter().all(|(place, cells)| {
            let mut bytes = vec![0; cells.len()];
            real.read(*place, &mut bytes);
            cells.iter().map(|&cell| self.byte_of(cell)).eq(bytes)
        })
    }

    /// As `matches`. With `noise`, each result in a register then gives way to a new value, there and on the
    /// processor. No data steers the code, so every instruction meets operands at their edges.
    pub fn agrees(&mut self, real: &mut dyn Real, noise: Option<&mut dyn FnMut() -> u64>) -> bool {
        let written = if noise.is_some() { self.written.clone() } else { Vec::new() };
        let agrees = self.matches(real);
        if let Some(noise) = noise {
            for (place, cells) in
                written.iter().filter(|(place, _)| matches!(place, Place::Register(..)))
            {
                for (index, lane) in cells.chunks(8).enumerate() {
                    self.disturb(real, place.plus(8 * index), lane, noise());
                }
            }
            self.written.clear();
        }
        agrees
    }

    fn disturb(&mut self, real: &mut dyn Real, place: Place, lane: &[Cell], noise: u64) {
        // What earlier code left may be a register that is being restored.
        if let Cell::Part(id, 0) = lane[0]
            && self.program[id].origin == self.program.origin
            && !matches!(self.program[id].op, super::Op::Input(_))
        {
            let len = lane
                .iter()
                .take_while(|cell| matches!(cell, Cell::Part(each, _) if *each == id))
                .count();
            let bits = (128 - self.program[id].support.leading_zeros()).min(8 * len as u32);
            let value = u128::from(noise) & low_bits(bits);
            real.write(place, &value.to_le_bytes()[..len]);
            let input = self.program.input(bits, value);
            self.write(place, len, input);
        }
    }
}
