//! `a.f(x)`, as a field and as a method.

use std::cell::Cell;

use exprforge::{expr, try_expr};

use crate::{both, type_of};

struct Fields<T = f64> {
    gain: T,
    curve: fn(T) -> T,
    mix: fn(T, T) -> T,
    next: Box<dyn Fn() -> T>,
}

impl Fields {
    fn gain(&self) -> f64 {
        expr!(self.gain(2 + 1))
    }
}

#[derive(Clone, Default)]
struct Methods(Cell<f64>);

impl Methods {
    fn scale(&self, x: f64) -> f64 {
        self.0.set(self.0.get() + 1.0);
        10.0 * x
    }

    fn at(&self, row: usize, column: usize) -> usize {
        10 * row + column
    }

    fn calls(&self) -> f64 {
        self.0.get()
    }

    fn add(&mut self, x: f64) -> f64 {
        *self.0.get_mut() += x;
        self.calls()
    }

    fn grow(&mut self, x: f64) -> f64 {
        expr!(self.add(2.0 * x) + self.scale(-x))
    }

    fn finish(self, x: f64) -> f64 {
        self.calls() + x
    }
}

#[test]
fn a_field_is_a_factor_or_a_function() {
    struct Spring<T> {
        k: T,
    }
    let p: Fields = Fields { gain: 2.0, curve: |x| x + 1.0, mix: f64::max, next: Box::new(|| 7.0) };
    let (s, x, n) = (Box::new(Spring { k: 2.0 }), 3.0, 5);
    both!(8.0, "p.gain(x + 1)", p.gain(x + 1));
    both!(5.0, "p.gain(n / 2)", p.gain(n / 2));
    both!(18.0, "s.k(x)^2", s.k(x)^2);
    both!(15.0, "6 / s.k(n)", 6 / s.k(n));
    both!(16.0, "p.curve(x)^2", p.curve(x)^2);
    both!(4.5, "p.mix(1, x) + p.curve(0.5)", p.mix(1, x) + p.curve(0.5));
    both!(7.0, "p.next()", (p.next)());
    assert_eq!((expr!(p.next()), expr!(p.gain())), (7.0, 6.0));
    assert_eq!((p.gain(), try_expr!(let t = 4; s.k(t)).unwrap()), (6.0, 8.0));
    assert_eq!(expr!(#[dialect = FParser] p.curve(x)), 4.0);
    assert_eq!(type_of(expr!(s.k(2), s = Spring { k: 1.0_f32 })), "f32");
}

#[test]
fn a_method_is_found_where_there_is_one() {
    let (mut m, x) = (Methods::default(), 3.0);
    assert_eq!(expr!(m.scale(x)^2 + 60 / m.scale(x) + m.at(2, 1)), 923.0);
    assert_eq!(expr!(0 && m.scale(x); for (var i := 0; i < 3; i += 1) { m.scale(i) }), 20.0);
    both!(5.0, "m.calls()", m.calls());
    both!(40.0, "(m).scale(x + 1.0)", (m).scale(x + 1.0));
    assert_eq!(expr!((m).add(x)), 10.0);
    assert_eq!(expr!(m.finish(x)), 13.0);
}

#[test]
fn a_field_needs_no_more_than_a_shared_borrow() {
    fn twice<T: exprforge::Real + Copy>(p: &Fields<T>, x: T) -> T {
        expr!(p.gain(x) + p.curve(x) + 0 x)
    }
    let p: Fields = Fields { gain: 2.0, curve: |x| x + 1.0, mix: f64::max, next: Box::new(|| 7.0) };
    let curve = |x: f64| expr!(p.curve(x) + p.mix(x, -1));
    assert_eq!((curve(1.0), curve(2.0), twice(&p, 3.0)), (3.0, 5.0, 10.0));
}

#[test]
fn a_field_of_this_file_wins_over_its_getter() {
    struct Body<T> {
        mass: T,
    }
    impl<T: exprforge::Real> Body<T> {
        fn mass(&self) -> &T {
            &self.mass
        }

        fn weight(&self, g: T) -> T {
            expr!(self.mass(g) + 0 self.mass())
        }
    }
    let (body, g) = (Body { mass: 2.0 }, 3.0);
    assert_eq!((expr!(body.mass(g)), body.weight(g), *body.mass()), (6.0, 6.0, 2.0));
}

#[test]
fn a_method_of_this_file_takes_any_receiver_and_arguments() {
    let (mut m, shared, i) = (Methods::default(), std::rc::Rc::new(Methods::default()), 1);
    assert_eq!(expr!(m.grow(1.0)), -8.0);
    both!(32.0, "shared.at(7 / 2, i + 1)", shared.at(7 / 2, i + 1));
}

#[test]
fn len_with_an_argument_is_a_field() {
    struct Rope {
        len: f64,
    }
    let (rope, v) = (Rope { len: 2.0 }, [1.0, 2.0]);
    assert_eq!(expr!(rope.len(3 + 1) + v.len()), 10.0);
}
