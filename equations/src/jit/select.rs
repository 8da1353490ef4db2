//! The processor's instructions for a program, on values that have no registers yet.

use rustc_hash::FxHashMap;

use super::encode::{self, Address, Base, Opcode, Register, Signs, VECTOR_BYTES};
use crate::graph::{Binary, Combination, Node, Unary};
use crate::program::{Instruction, Operation, Place, Program};

/// The table of constants, each as a whole vector.
pub(super) static CONSTANTS: [[f64; 4]; 4] = [
    [0.0; 4],
    [1.0; 4],
    [-1.0; 4],
    [f64::from_bits(u64::MAX >> 1); 4],
];
const ZERO: usize = 0;
const ONE: usize = 1;
const MINUS_ONE: usize = 2;
const ALL_BUT_THE_SIGN: usize = 3;

/// Whether the JIT can compute a node. It cannot call `libm`.
pub fn can_jit(node: Node) -> bool {
    use Unary::{Abs, Floor, Negate, Round, ShiftDown, ShiftUp, Sqrt, Square};
    match node {
        Node::Unary(function, _) => {
            matches!(
                function,
                Negate | Square | Sqrt | Abs | Round | Floor | ShiftUp | ShiftDown
            )
        }
        Node::Binary(operation, ..) => operation != Binary::Power,
        _ => true,
    }
}

/// The number of a value. Each is made once.
pub(super) type Value = usize;

#[derive(Clone, Copy)]
pub(super) enum Action {
    One(Opcode, Value),
    Two(Opcode, Value, Value),
    /// An operation whose two operands may change places.
    Symmetric(Opcode, Value, Value),
    Shift(Register, Value),
    Fused(Signs, Value, Value, Value),
    /// A mask, the value where it is set, and the value elsewhere.
    Blend(Value, Value, Value),
    /// Writes a value, and makes none.
    Store(Address, Value),
    /// Adds a value to the running sum, or else its square.
    Accumulate(Value),
    AccumulateSquare(Value),
}

impl Action {
    pub(super) fn operands(self) -> impl Iterator<Item = Value> {
        let (operands, count) = match self {
            Self::One(_, a) | Self::Shift(_, a) | Self::Store(_, a) => ([a, 0, 0], 1),
            Self::Accumulate(a) | Self::AccumulateSquare(a) => ([a, 0, 0], 1),
            Self::Two(_, a, b) | Self::Symmetric(_, a, b) => ([a, b, 0], 2),
            Self::Fused(_, a, b, c) | Self::Blend(a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }
}

/// The body of a loop, unrolled over several vectors.
#[derive(Default)]
pub(super) struct Body {
    /// Each with the value that it makes.
    pub actions: Vec<(Action, Value)>,
    /// For each value, where it lies in memory before the body, if it does.
    pub homes: Vec<Option<Address>>,
    loaded: FxHashMap<Address, Value>,
}

impl Body {
    /// `program` for several vectors at once. Their instructions take turns, so that the processor
    /// always has some that do not wait for each other. `address` gives that of a place for a vector.
    pub(super) fn new(
        program: &Program,
        vectors: usize,
        has_padding: bool,
        address: &dyn Fn(Place, usize) -> Address,
    ) -> Self {
        let mut body = Self::default();
        let mut written: FxHashMap<(Place, usize), Value> = FxHashMap::default();
        for &Instruction { operation, result } in &program.instructions {
            for vector in 0..vectors {
                let operation = operation.map(|place| match written.get(&(place, vector)) {
                    Some(&value) => value,
                    None => body.in_memory(address(place, vector)),
                });
                if let Place::Sum(_) = result {
                    let mask = has_padding.then(|| body.in_memory(address(result, vector)));
                    body.accumulate(operation, mask);
                    continue;
                }
                // Even a copy is a new value, so that none outlives the place that it is kept in.
                let value = body.compute(operation);
                if !matches!(result, Place::Register(_)) {
                    body.push(Action::Store(address(result, vector), value));
                }
                written.insert((result, vector), value);
            }
        }
        body
    }

    fn in_memory(&mut self, address: Address) -> Value {
        *self.loaded.entry(address).or_insert_with(|| {
            self.homes.push(Some(address));
            self.homes.len() - 1
        })
    }

    fn constant(&mut self, index: usize) -> Value {
        self.in_memory(Address {
            base: Base::Constants,
            offset: (index * VECTOR_BYTES) as i32,
        })
    }

    fn push(&mut self, action: Action) -> Value {
        self.homes.push(None);
        self.actions.push((action, self.homes.len() - 1));
        self.homes.len() - 1
    }

    fn accumulate(&mut self, operation: Operation<Value>, mask: Option<Value>) {
        let (mut term, action): (Value, fn(Value) -> Action) = match operation {
            Operation::Unary(Unary::Square, a) => (a, Action::AccumulateSquare),
            _ => (self.compute(operation), Action::Accumulate),
        };
        if let Some(mask) = mask {
            term = self.push(Action::Two(encode::AND_NOT, mask, term));
        }
        self.push(action(term));
    }

    fn compute(&mut self, operation: Operation<Value>) -> Value {
        let action = match operation {
            Operation::Copy(a) => Action::One(encode::LOAD, a),
            Operation::Unary(function, a) => self.unary(function, a),
            Operation::Binary(operation, a, b) => self.binary(operation, a, b),
            Operation::Select(condition, then, otherwise) => {
                let zero = self.constant(ZERO);
                let mask = self.push(Action::Two(encode::GREATER, condition, zero));
                Action::Blend(mask, then, otherwise)
            }
            Operation::Fused(combination, a, b, c) => {
                let signs = match combination {
                    Combination::Sum => Signs::Sum,
                    Combination::ProductMinusOther => Signs::ProductMinusOther,
                    Combination::OtherMinusProduct => Signs::OtherMinusProduct,
                };
                Action::Fused(signs, a, b, c)
            }
        };
        self.push(action)
    }

    fn unary(&mut self, function: Unary, a: Value) -> Action {
        match function {
            Unary::Negate => Action::Two(encode::MULTIPLY, a, self.constant(MINUS_ONE)),
            Unary::Square => Action::Two(encode::MULTIPLY, a, a),
            Unary::Abs => Action::Two(encode::AND, a, self.constant(ALL_BUT_THE_SIGN)),
            Unary::Sqrt => Action::One(encode::SQRT, a),
            Unary::Round => Action::One(encode::ROUND, a),
            Unary::Floor => Action::One(encode::FLOOR, a),
            Unary::ShiftUp => Action::Shift(encode::UP, a),
            Unary::ShiftDown => Action::Shift(encode::DOWN, a),
            _ => unreachable!("`can_jit` rules it out"),
        }
    }

    fn binary(&mut self, operation: Binary, a: Value, b: Value) -> Action {
        let mut one_if = |comparison: Opcode| {
            let mask = self.push(Action::Two(comparison, a, b));
            Action::Two(encode::AND, mask, self.constant(ONE))
        };
        match operation {
            Binary::Add => Action::Symmetric(encode::ADD, a, b),
            Binary::Multiply => Action::Symmetric(encode::MULTIPLY, a, b),
            Binary::And => Action::Symmetric(encode::AND, a, b),
            Binary::Or => Action::Symmetric(encode::OR, a, b),
            Binary::Subtract => Action::Two(encode::SUBTRACT, a, b),
            Binary::Divide => Action::Two(encode::DIVIDE, a, b),
            // Ours give `a` for NaN.
            Binary::Min => Action::Two(encode::MIN, b, a),
            Binary::Max => Action::Two(encode::MAX, b, a),
            Binary::Less => one_if(encode::LESS),
            Binary::LessOrEqual => one_if(encode::LESS_OR_EQUAL),
            Binary::Power => unreachable!("`can_jit` rules it out"),
        }
    }
}
