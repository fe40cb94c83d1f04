//! The fast evaluator. It compiles all the expressions of a rule to straight-line code, and runs
//! each instruction over a batch of modules, so that they share the cost of dispatch.
//!
//! Each instruction writes its own register, which holds one number (a lane) for each module.
//! Constants are folded, and common subexpressions computed once. Machine code was turned down:
//! compiling it each time a slider moves would cost more than the derivation.

use std::collections::HashMap;
use std::sync::Arc;

use super::curve::Curve;
use super::function::Function;
use super::postfix::{Expr, Op};
use super::random::{Distribution, PassKey, RandomKey};

/// The most modules in a batch. A lane's number fits in a byte.
const LANES: usize = 240;

/// The most numbers in all the registers of a batch. An enormous rule gets fewer lanes.
const CELLS: usize = 1 << 16;

type Register = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Instruction {
    /// Filled by the caller.
    Input,
    Constant(u64),
    Step,
    Apply(Function, [Register; 3]),
    /// One of the program's curves, by its index.
    Curve(u32, Register),
    Draw(Distribution, u32, [Register; 3]),
}

impl Instruction {
    fn operands(&self) -> &[Register] {
        match self {
            Self::Input | Self::Constant(_) | Self::Step => &[],
            Self::Curve(_, argument) => std::slice::from_ref(argument),
            Self::Apply(_, arguments) | Self::Draw(_, _, arguments) => arguments,
        }
    }
}

/// Expressions compiled together. Output `i` is the value of the `i`th.
#[derive(Clone, Debug)]
pub struct Program {
    instructions: Vec<Instruction>,
    curves: Vec<Arc<Curve>>,
    outputs: Vec<Register>,
    /// For each input, how many instructions and outputs take it.
    uses: Vec<u32>,
    is_random: bool,
    has_inputs: bool,
    reads_step: bool,
}

/// A value during compilation. A constant takes a register only when an instruction needs it.
#[derive(Clone, Copy)]
enum Value {
    Known(f64),
    Held(Register),
}

#[derive(Default)]
struct Compiler {
    instructions: Vec<Instruction>,
    seen: HashMap<Instruction, Register>,
    curves: Vec<Arc<Curve>>,
}

impl Compiler {
    fn add(&mut self, instruction: Instruction) -> Register {
        *self.seen.entry(instruction).or_insert_with(|| {
            self.instructions.push(instruction);
            self.instructions.len() as Register - 1
        })
    }

    fn hold(&mut self, value: Value) -> Register {
        match value {
            Value::Known(number) => self.add(Instruction::Constant(number.to_bits())),
            Value::Held(register) => register,
        }
    }

    fn hold_all(&mut self, values: &[Value]) -> [Register; 3] {
        std::array::from_fn(|index| self.hold(values[index.min(values.len() - 1)]))
    }

    fn expression(&mut self, expr: &Expr, globals: &[f64]) -> Register {
        let mut stack: Vec<Value> = Vec::new();
        for op in &expr.ops {
            let mut pop = |count: usize| stack.split_off(stack.len() - count);
            let value = match *op {
                Op::Number(number) => Value::Known(number),
                Op::Global(index) => Value::Known(globals[index as usize]),
                Op::Formal(index) => Value::Held(index),
                Op::Step => Value::Held(self.add(Instruction::Step)),
                Op::Curve(ref curve) => self.curve(curve, pop(1)[0]),
                Op::Argument(above) => stack[stack.len() - 1 - above as usize],
                Op::Return(arguments) => pop(arguments as usize + 1)[arguments as usize],
                Op::Host(..) => unreachable!("what needs a script is not compiled"),
                Op::Apply(function) => self.apply(function, &pop(function.arity())),
                Op::Draw(distribution, draw) => {
                    let arguments = self.hold_all(&pop(distribution.arity()));
                    Value::Held(self.add(Instruction::Draw(distribution, draw, arguments)))
                }
            };
            stack.push(value);
        }
        self.hold(stack[0])
    }

    fn curve(&mut self, curve: &Arc<Curve>, argument: Value) -> Value {
        match argument {
            Value::Known(x) => Value::Known(curve.at(x)),
            Value::Held(register) => {
                let known = self.curves.iter().position(|known| Arc::ptr_eq(known, curve));
                let index = known.unwrap_or(self.curves.len());
                self.curves.extend(known.is_none().then(|| curve.clone()));
                Value::Held(self.add(Instruction::Curve(index as u32, register)))
            }
        }
    }

    fn apply(&mut self, function: Function, arguments: &[Value]) -> Value {
        let mut known = [0.0; 3];
        for (slot, argument) in known.iter_mut().zip(arguments) {
            let Value::Known(number) = *argument else {
                let registers = self.hold_all(arguments);
                return Value::Held(self.add(Instruction::Apply(function, registers)));
            };
            *slot = number;
        }
        Value::Known(function.apply(known))
    }
}

impl Program {
    pub fn compile<'a>(
        inputs: usize,
        exprs: impl IntoIterator<Item = &'a Expr>,
        globals: &[f64],
    ) -> Self {
        let mut compiler =
            Compiler { instructions: vec![Instruction::Input; inputs], ..Compiler::default() };
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let outputs: Vec<Register> =
            exprs.iter().map(|expr| compiler.expression(expr, globals)).collect();
        let is_random = exprs.iter().any(|expr| expr.is_random());
        let has_inputs =
            exprs.iter().flat_map(|expr| &expr.ops).any(|op| matches!(op, Op::Formal(_)));
        let reads_step = exprs.iter().any(|expr| expr.reads_step());
        let Compiler { instructions, curves, .. } = compiler;
        let mut uses = vec![0; inputs];
        for &register in instructions.iter().flat_map(Instruction::operands).chain(&outputs) {
            uses.get_mut(register as usize).into_iter().for_each(|count| *count += 1);
        }
        Self { instructions, curves, outputs, uses, is_random, has_inputs, reads_step }
    }

    pub fn is_random(&self) -> bool {
        self.is_random
    }

    /// Whether the same inputs may give other outputs at another step.
    pub fn varies(&self) -> bool {
        self.is_random || self.reads_step
    }

    /// Whether it reads any of its inputs.
    pub fn has_inputs(&self) -> bool {
        self.has_inputs
    }

    /// How often it uses an input. One that it never uses need not be filled.
    #[inline]
    pub fn uses(&self, input: usize) -> u32 {
        self.uses[input]
    }

    /// Whether an output is a copy of this input.
    #[inline]
    pub fn copies(&self, output: usize, input: usize) -> bool {
        self.outputs[output] as usize == input
    }

    /// Whether an output is a copy of an input, or of one of the eight outputs before it.
    pub fn repeats(&self, output: usize) -> bool {
        let register = self.outputs[output];
        self.instructions[register as usize] == Instruction::Input
            || self.outputs[output.saturating_sub(8)..output].contains(&register)
    }

    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// The most modules that one batch of this program holds.
    pub fn lanes(&self) -> usize {
        (CELLS / self.instructions.len().max(1)).clamp(1, LANES)
    }
}

/// Registers for running programs, reused from one batch to the next.
#[derive(Default)]
pub struct Batch {
    cells: Vec<f64>,
    places: Vec<u64>,
    keys: Vec<RandomKey>,
    lanes: usize,
}

impl Batch {
    /// Makes room to run `program` on `lanes` modules.
    pub fn start(&mut self, program: &Program, lanes: usize) {
        let cells = program.instructions.len() * lanes;
        if self.cells.len() < cells {
            self.cells.resize(cells, 0.0);
        }
        if program.is_random {
            self.keys.resize(lanes, RandomKey::default());
        }
        self.lanes = lanes;
    }

    /// Returns the lanes of one input, for the caller to fill.
    #[inline]
    pub fn input(&mut self, input: usize) -> &mut [f64] {
        &mut self.cells[input * self.lanes..][..self.lanes]
    }

    /// Runs the program. The random numbers of a lane come from `key` and its `place` in the word.
    #[inline]
    pub fn run(&mut self, program: &Program, key: PassKey, place: impl Fn(usize) -> usize) {
        if program.is_random {
            self.places.clear();
            self.places.extend((0..self.lanes).map(|lane| place(lane) as u64));
        }
        self.execute_on_this_processor(program, key);
    }

    /// Uses wider vectors where there are any. They give the same results.
    fn execute_on_this_processor(&mut self, program: &Program, key: PassKey) {
        #[cfg(target_arch = "x86_64")]
        #[expect(unsafe_code)]
        if is_x86_feature_detected!("avx2") {
            #[target_feature(enable = "avx2")]
            fn execute(batch: &mut Batch, program: &Program, key: PassKey) {
                batch.execute(program, key);
            }
            // SAFETY: the processor has the one feature that the function needs.
            return unsafe { execute(self, program, key) };
        }
        self.execute(program, key);
    }

    #[inline(always)]
    fn execute(&mut self, program: &Program, key: PassKey) {
        let lanes = self.lanes;
        if program.is_random {
            for (slot, &place) in self.keys.iter_mut().zip(&self.places) {
                *slot = key.random.with(place);
            }
        }
        for (register, &instruction) in program.instructions.iter().enumerate() {
            let (earlier, rest) = self.cells.split_at_mut(register * lanes);
            let out = &mut rest[..lanes];
            let read = |registers: [Register; 3]| {
                registers.map(|register| &earlier[register as usize * lanes..][..lanes])
            };
            match instruction {
                Instruction::Input => {}
                Instruction::Step => out.fill(key.step.into()),
                Instruction::Curve(curve, argument) => {
                    let curve = &program.curves[curve as usize];
                    let [xs, ..] = read([argument; 3]);
                    out.iter_mut().zip(xs).for_each(|(slot, &x)| *slot = curve.at(x));
                }
                Instruction::Constant(bits) => out.fill(f64::from_bits(bits)),
                Instruction::Apply(function, arguments) => {
                    apply_to_lanes(function, read(arguments), out)
                }
                Instruction::Draw(distribution, draw, arguments) => {
                    draw_in_lanes(distribution, draw, &self.keys, read(arguments), out)
                }
            }
        }
    }

    /// Returns the lanes of one output of the last run.
    #[inline]
    pub fn output(&self, program: &Program, index: usize) -> &[f64] {
        &self.cells[program.outputs[index] as usize * self.lanes..][..self.lanes]
    }
}

/// Gives each common distribution a loop of its own, with its sampler inlined.
#[inline(always)]
fn draw_in_lanes(
    distribution: Distribution,
    draw: u32,
    keys: &[RandomKey],
    [a, b, _]: [&[f64]; 3],
    out: &mut [f64],
) {
    macro_rules! each_lane {
        ($distribution:expr) => {
            for (((slot, &a), &b), key) in out.iter_mut().zip(a).zip(b).zip(keys) {
                *slot = $distribution.sample(a, b, key.with(draw.into()));
            }
        };
    }
    match distribution {
        Distribution::Uniform => each_lane!(Distribution::Uniform),
        Distribution::Between => each_lane!(Distribution::Between),
        Distribution::Normal => each_lane!(Distribution::Normal),
        _ => each_lane!(distribution),
    }
}

/// Gives each cheap operator a loop of its own, which the compiler vectorises.
#[inline(always)]
fn apply_to_lanes(function: Function, [a, b, c]: [&[f64]; 3], out: &mut [f64]) {
    macro_rules! each_lane {
        ($function:expr) => {
            for (((slot, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
                *slot = $function.apply([a, b, c]);
            }
        };
    }
    macro_rules! dispatch {
        ($($cheap:ident)*) => {
            match function {
                $(Function::$cheap => each_lane!(Function::$cheap),)*
                _ => each_lane!(function),
            }
        };
    }
    dispatch!(Single GuardedDivide Add Subtract Multiply Divide Power Negate Sqrt Min Max Choose Less LessOrEqual Greater GreaterOrEqual Equal NotEqual And Or)
}
