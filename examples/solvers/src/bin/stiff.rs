//! Integrates a stiff model with `diffsol`, using its sparse Jacobian, and checks the result against the
//! exact solution.
//!
//! ```sh
//! cargo run --bin stiff
//! ```

use std::error::Error;

use diffsol::{ConstantOp, NonLinearOp, NonLinearOpJacobian, OdeEquations, OdeEquationsRef, Op};
use diffsol::{FaerContext, FaerSparseLU, FaerSparseMat, FaerVec, FaerVecIndex, UnitCallable};
use diffsol::{Matrix, OdeBuilder, OdeSolverMethod, Vector, VectorIndex};
use exprforge::{Compiler, Formula, Model, SparseJacobian};

type Fallible<T> = Result<T, Box<dyn Error>>;
type States = FaerVec<f64>;
type Slopes = FaerSparseMat<f64>;

const END: u32 = 4;
const TOLERANCE: f64 = 1e-9;
const MOST_ERROR: f64 = 1e-7;

/// A model's differential equations. Both formulas take `t` and then the states.
struct Equations {
    start: Vec<f64>,
    rates: Formula,
    slopes: SparseJacobian,
    /// Zeros in the places of the Jacobian's entries.
    pattern: Slopes,
    context: FaerContext,
}

impl Equations {
    /// A state is a name `y` that has a rate `d_y`. Its own definition is its first value.
    fn of(model: &Model) -> Fallible<Self> {
        let (rates, states): (Vec<&str>, Vec<&str>) =
            model.names().filter_map(|name| Some((name, name.strip_prefix("d_")?))).unzip();
        let start = states.iter().map(|state| model.value(state)).collect::<Result<_, _>>()?;
        let rates = model.formula(&rates, &[&["t"], &states[..]].concat())?;
        let slopes = rates.sparse_jacobian(&states)?;
        let (size, places, context) = (states.len(), slopes.pattern(), FaerContext::default());
        let zeros = vec![0.0; places.len()];
        let pattern = Slopes::try_from_triplets(size, size, places.into(), zeros, context)?;
        Ok(Self { start, rates, slopes, pattern, context })
    }

    /// The solver has no place for an error, but NaN makes it fail.
    fn evaluate(&self, formula: &Formula, count: usize, states: &States, t: f64) -> States {
        let mut out = vec![0.0; count];
        if formula.eval_into(&[vec![t], states.clone_as_vec()].concat(), &mut out).is_err() {
            out.fill(f64::NAN);
        }
        States::from_vec(out, self.context)
    }
}

impl Op for Equations {
    type T = f64;
    type V = States;
    type M = Slopes;
    type C = FaerContext;

    fn context(&self) -> &FaerContext {
        &self.context
    }

    fn nstates(&self) -> usize {
        self.start.len()
    }

    fn nout(&self) -> usize {
        self.start.len()
    }

    fn nparams(&self) -> usize {
        0
    }
}

impl ConstantOp for Equations {
    fn call_inplace(&self, _: f64, start: &mut States) {
        *start = States::from_slice(&self.start, self.context);
    }
}

impl NonLinearOp for Equations {
    fn call_inplace(&self, states: &States, t: f64, rates: &mut States) {
        *rates = self.evaluate(&self.rates, self.nstates(), states, t);
    }
}

impl NonLinearOpJacobian for Equations {
    fn jacobian_sparsity(&self) -> Option<<Slopes as Matrix>::Sparsity> {
        self.pattern.sparsity()?.to_owned().ok()
    }

    /// The entries come column by column, which is the order that the matrix stores them in.
    fn jacobian_inplace(&self, states: &States, t: f64, slopes: &mut Slopes) {
        let count = self.slopes.pattern().len();
        let in_order = FaerVecIndex::from_vec((0..count).collect(), self.context);
        let entries = self.evaluate(self.slopes.formula(), count, states, t);
        slopes.set_data_with_indices(&in_order, &in_order, &entries);
    }

    fn jac_mul_inplace(&self, states: &States, t: f64, vector: &States, product: &mut States) {
        self.jacobian(states, t).gemv(1.0, vector, 0.0, product);
    }
}

impl<'a> OdeEquationsRef<'a> for Equations {
    type Rhs = &'a Self;
    type Init = &'a Self;
    type Mass = UnitCallable<Slopes>;
    type Root = UnitCallable<Slopes>;
    type Out = UnitCallable<Slopes>;
    type Reset = UnitCallable<Slopes>;
}

impl OdeEquations for Equations {
    fn rhs(&self) -> &Self {
        self
    }

    fn init(&self) -> &Self {
        self
    }

    fn mass(&self) -> Option<UnitCallable<Slopes>> {
        None
    }

    fn set_params(&mut self, _: &States) {}

    fn get_params(&self, _: &mut States) {}
}

fn main() -> Fallible<()> {
    let model = Compiler::new().model(include_str!("../../chain.txt"));
    let (equations, exact) = (Equations::of(&model)?, model.formula(&["exact"], &["t"])?);
    let (size, entries) = (equations.nstates(), equations.slopes.pattern().len());
    println!("{size} states, and {entries} of {} entries in the Jacobian", size * size);

    let builder = OdeBuilder::<Slopes>::new().rtol(TOLERANCE).atol([TOLERANCE]);
    let problem = builder.build_from_eqn(equations)?;
    let mut solver = problem.bdf::<FaerSparseLU<f64>>()?;
    let (mut steps, mut expected) = (0, vec![0.0; size]);
    for t in (1..=END).map(f64::from) {
        while solver.state().t < t {
            solver.step()?;
            steps += 1;
        }
        let states = solver.interpolate(t)?.clone_as_vec();
        exact.eval_into(&[t], &mut expected)?;
        let error: f64 = states.iter().zip(&expected).map(|(got, want)| (got - want).abs()).sum();
        println!("t = {t}: y1 = {:.8}, error {error:.1e}, after {steps} steps", states[0]);
        if error.is_nan() || error > MOST_ERROR {
            return Err(format!("the error at t = {t} is above {MOST_ERROR:e}").into());
        }
    }
    Ok(())
}

#[test]
fn the_chain_follows_its_exact_solution() {
    main().unwrap();
}
