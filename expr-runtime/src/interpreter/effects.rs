//! The nodes that jump, reach vectors and strings, or call the host.
//!
//! None of them makes an error. One that cannot go on takes its exit, and the routine knows why.

use expr_core::Number;
use expr_core::ir::Place;
use expr_core::number::ops;

use super::action::{Effect, Index, Link, NONE, Relation};
use super::arithmetic::{holds, join, link, with_link, with_relation};
use super::node::{Detail, Mode, Node, Run, Services, Writing, deliver, go_on};

type Step<T> = Node<T, Writing<T>>;

macro_rules! effect {
    ($name:ident<$($constant:ident: $kind:ty),*>($node:pat, $rest:pat, $frame:pat, $machine:pat, $stack:pat) $body:block) => {
        #[allow(clippy::too_many_arguments, reason = "they are the registers")]
        fn $name<T: Number, $(const $constant: $kind),*>(
            node: &Step<T>,
            rest: &[Step<T>],
            frame: &mut [T],
            machine: Services<'_, '_, '_, T>,
            top: T,
            second: T,
            third: T,
            fourth: T,
        ) -> T {
            let ($node, $rest, $frame, $machine, $stack) = (node, rest, frame, machine, [top, second, third, fourth]);
            $body
        }
    };
}

#[cfg_attr(optimised, inline(always))]
fn leave<T>(node: &Step<T>, machine: Services<'_, '_, '_, T>, value: T) -> T {
    if let Some(machine) = machine {
        machine.exit = node.exit;
    }
    value
}

/// Skips nodes if the jump is taken, or takes the exit if it goes beyond the last of them.
#[cfg_attr(optimised, inline(always))]
fn jump_if<T: Number>(
    is_taken: bool,
    node: &Step<T>,
    rest: &[Step<T>],
    frame: &mut [T],
    machine: Services<'_, '_, '_, T>,
    stack: [T; 4],
) -> T {
    let skip = node.slots[3] as usize;
    if !is_taken {
        // The routine may end with these, without a node to say so.
        go_on(&rest[..rest.len().min(node.slots[2] as usize)], frame, machine, stack)
    } else if skip < rest.len() {
        go_on(&rest[skip..], frame, machine, stack)
    } else {
        let [top, ..] = stack;
        leave(node, machine, top)
    }
}

#[cfg_attr(optimised, inline(always))]
fn place<const IS_LOCAL: bool>(number: u32) -> Place {
    if IS_LOCAL { Place::Local(number) } else { Place::Input(number) }
}

/// An index truncated, as [`vector::index`](expr_core::eval::vector::index) does.
#[cfg_attr(optimised, inline(always))]
fn position<T: Number>(index: &T) -> Option<usize> {
    let index = index.to_f64();
    // No vector is longer, and below it the conversion need not saturate.
    const LIMIT: f64 = (1_u64 << 62) as f64;
    if index > -1.0 && index < LIMIT { usize::try_from(index as i64).ok() } else { None }
}

/// Short texts, as most are, are compared as two words that may overlap.
#[cfg_attr(optimised, inline(always))]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    #[cfg_attr(optimised, inline(always))]
    fn ends_match<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        (a.first_chunk::<N>() == b.first_chunk()) & (a.last_chunk::<N>() == b.last_chunk())
    }
    match a.len() {
        len if len != b.len() => false,
        4..=8 => ends_match::<4>(a, b),
        9..=16 => ends_match::<8>(a, b),
        _ => a.iter().zip(b).fold(0, |differences, (a, b)| differences | (a ^ b)) == 0,
    }
}

effect!(jump<>(node, rest, frame, machine, stack) {
    jump_if(true, node, rest, frame, machine, stack)
});

effect!(branch<R: u8, WANTED: bool>(node, rest, frame, machine, stack) {
    let outcome = holds::<T, R>(&node.read(0, frame), &node.read(1, frame));
    jump_if(outcome == WANTED, node, rest, frame, machine, stack)
});

effect!(count<R: u8, WANTED: bool>(node, rest, mut frame, machine, stack) {
    let counter = node.read(0, frame) + node.read(2, frame);
    Writing::store(&mut frame, node.slots[0], &counter);
    if holds::<T, R>(&counter, &node.read(1, frame)) == WANTED {
        return leave(node, machine, counter);
    }
    go_on(rest, frame, machine, stack)
});

effect!(finish<>(node, _, frame, _, _) {
    node.read(0, frame)
});

effect!(length<IS_LOCAL: bool>(node, rest, frame, machine, [a, b, c, _]) {
    let Some(machine) = machine else { return a };
    let len = machine.memory.vector(place::<IS_LOCAL>(node.slots[3])).len();
    deliver(node, rest, frame, Some(machine), [T::from_f64(len as i64 as f64), a, b, c])
});

effect!(element<IS_LOCAL: bool, INDEX: u8>(node, rest, frame, machine, [a, b, c, d]) {
    let Some(machine) = machine else { return a };
    let (index, [b, c, d]) = match const { Index::ALL[INDEX as usize] } {
        Index::Top => (a, [b, c, d]),
        Index::Leaf => (node.read(0, frame), [a, b, c]),
        Index::SumOfLeaves => (node.read(0, frame) + node.read(1, frame), [a, b, c]),
    };
    let elements = machine.memory.vector(place::<IS_LOCAL>(node.slots[3]));
    match position(&index).and_then(|at| elements.get(at)).cloned() {
        Some(element) => deliver(node, rest, frame, Some(machine), [element, b, c, d]),
        None => leave(node, Some(machine), index),
    }
});

effect!(fixed<JOIN: u8, A: u8>(node, rest, frame, machine, [a, b, c, d]) {
    let Some(machine) = machine else { return a };
    let elements = machine.memory.vector(Place::Input(node.slots[3]));
    let Some(element) = elements.get(node.slots[0] as usize) else {
        return leave(node, Some(machine), T::from_f64(node.slots[0].into()));
    };
    let value = link::<T, _, A>(element.clone(), node, 1, frame);
    let stack = if JOIN == NONE { [value, a, b, c] } else { [join::<T, JOIN>(a, value), b, c, d] };
    deliver(node, rest, frame, Some(machine), stack)
});

effect!(set_element<IS_LOCAL: bool, IS_FIXED: bool>(node, rest, frame, machine, stack) {
    let Some(machine) = machine else { return T::from_f64(0.0) };
    let index = || if IS_FIXED { T::from_f64(node.slots[0].into()) } else { node.read(0, frame) };
    let at = if IS_FIXED { Some(node.slots[0] as usize) } else { position(&index()) };
    let elements = machine.memory.vector_mut(place::<IS_LOCAL>(node.slots[3]));
    match at.and_then(|at| elements.get_mut(at)) {
        Some(element) => *element = node.read(1, frame),
        None => return leave(node, Some(machine), index()),
    }
    go_on(rest, frame, Some(machine), stack)
});

effect!(host<COUNT: usize>(node, rest, frame, machine, [a, b, c, d]) {
    let (Some(machine), Detail::Host(body)) = (machine, &node.action.1) else { return a };
    let argument = |at: usize, unused: T| if at < COUNT { node.read(at, frame) } else { unused };
    let (a, b, c, d) = (argument(0, a), argument(1, b), argument(2, c), argument(3, d));
    let result = body.call_with_few(&mut machine.caller, COUNT, a, b, c, d);
    if machine.caller.stop.is_some() {
        return leave(node, Some(machine), result);
    }
    // Nothing lay on the stack.
    deliver(node, rest, frame, Some(machine), [result.clone(), result.clone(), result.clone(), result])
});

effect!(has_text<IS_LOCAL: bool, JUMPS: bool>(node, rest, frame, machine, [a, b, c, d]) {
    let (Some(machine), Detail::Text(text)) = (machine, &node.action.1) else { return a };
    let found = machine.memory.string(place::<IS_LOCAL>(node.slots[0]));
    let is_wanted = is_same(found.as_bytes(), text.as_bytes()) == (node.slots[1] != 0);
    if JUMPS {
        return jump_if(is_wanted, node, rest, frame, Some(machine), [a, b, c, d]);
    }
    deliver(node, rest, frame, Some(machine), [ops::from_bool(is_wanted), a, b, c])
});

/// Evaluates `$body` with `$constant` set to a truth.
macro_rules! with_bool {
    ($truth:expr, $constant:ident => $body:expr) => {
        if $truth {
            const $constant: bool = true;
            $body
        } else {
            const $constant: bool = false;
            $body
        }
    };
}

/// The function for an effect that has no link and joins nothing.
pub(super) fn plain<T: Number>(effect: Effect) -> Run<T, Writing<T>> {
    match effect {
        Effect::Jump => jump,
        Effect::Branch(relation, wanted) => {
            with_relation!(relation, R => with_bool!(wanted, W => branch::<T, R, W>))
        }
        Effect::Count(relation, wanted) => {
            with_relation!(relation, R => with_bool!(wanted, W => count::<T, R, W>))
        }
        Effect::Return => finish,
        Effect::Length { is_local } => with_bool!(is_local, L => length::<T, L>),
        Effect::Element { is_local, index } => with_bool!(is_local, L => match index {
            Index::Top => element::<T, L, { Index::Top as u8 }>,
            Index::Leaf => element::<T, L, { Index::Leaf as u8 }>,
            Index::SumOfLeaves => element::<T, L, { Index::SumOfLeaves as u8 }>,
        }),
        Effect::Fixed(_) => fixed::<T, NONE, NONE>,
        Effect::SetElement { is_local, is_fixed } => {
            with_bool!(is_local, L => with_bool!(is_fixed, F => set_element::<T, L, F>))
        }
        Effect::Host(0) => host::<T, 0>,
        Effect::Host(1) => host::<T, 1>,
        Effect::Host(2) => host::<T, 2>,
        Effect::Host(3) => host::<T, 3>,
        Effect::Host(_) => host::<T, 4>,
        Effect::HasText { is_local, jumps } => {
            with_bool!(is_local, L => with_bool!(jumps, J => has_text::<T, L, J>))
        }
    }
}

/// The function for any effect, in `f64` or `f32`.
#[cfg_attr(optimised, inline(always))]
pub(super) fn fused<T: Number>(effect: Effect, first: Link) -> Run<T, Writing<T>> {
    match effect {
        Effect::Fixed(join) => {
            with_link!(join, JOIN => with_link!(first, A => fixed::<T, JOIN, A>))
        }
        _ => plain(effect),
    }
}
