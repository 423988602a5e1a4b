//! Emitting a call of a built-in, by the settings.

use super::complex::{continued, is_real};
use super::{Angle, Builtin, Definition, Rule, degrees};
use crate::collections::MapEach;
use crate::ir::Callee;
use crate::lower::{Bounds, Builder, Num, with_terms};
use crate::number::Unary;
use crate::settings::Settings;
use crate::syntax::Grammar;

impl Builtin {
    /// Emits its result for arguments that fit its shape. Of the intrinsics it serves only `rand`.
    pub(crate) fn lower(
        &self,
        builder: &mut Builder<'_>,
        settings: &Settings,
        arguments: &[Num],
        bounds: Bounds,
    ) -> Num {
        if !settings.degrees {
            return self.by_definition(builder, settings, arguments, bounds);
        }
        let has_hyperbolic_angles = Grammar::of(settings.dialect).hyperbolic_angles;
        match (self.angle, self.in_degrees) {
            (Angle::Argument, Some(exact)) if settings.complex => {
                self.of_complex_degrees(builder, settings, arguments[0], exact)
            }
            (_, Some(exact)) => with_terms(builder, arguments, None, exact),
            (Angle::HyperbolicArgument, _) if has_hyperbolic_angles => {
                self.of_converted(builder, settings, arguments[0])
            }
            (angle, _) => {
                let result = self.by_definition(builder, settings, arguments, bounds);
                let conversion: Rule = match angle {
                    Angle::Result if settings.complex => degrees::of_complex_result,
                    Angle::Result => degrees::of_result,
                    Angle::HyperbolicResult if has_hyperbolic_angles => degrees::to_degrees,
                    _ => return result,
                };
                with_terms(builder, &[result], None, conversion)
            }
        }
    }

    fn by_definition(
        &self,
        builder: &mut Builder<'_>,
        settings: &Settings,
        arguments: &[Num],
        bounds: Bounds,
    ) -> Num {
        match self.definition_for(settings) {
            Definition::Unary(op) => builder.unary(op, arguments[0]),
            Definition::Binary(op) => builder.binary(op, arguments[0], arguments[1]),
            Definition::Formula(rule) => with_terms(builder, arguments, bounds, rule),
            Definition::Constant(_) | Definition::Intrinsic(_) => {
                builder.call(Callee::Random, alloc::vec::Vec::new())
            }
        }
    }

    /// Its definition, of `angle` in radians.
    fn of_converted(&self, builder: &mut Builder<'_>, settings: &Settings, angle: Num) -> Num {
        let radians = with_terms(builder, &[angle], None, degrees::to_radians);
        self.by_definition(builder, settings, &[radians], None)
    }

    /// The `exact` rule serves where the angle is real.
    fn of_complex_degrees(
        &self,
        builder: &mut Builder<'_>,
        settings: &Settings,
        angle: Num,
        exact: Rule,
    ) -> Num {
        // One degree is no pole, which checked arithmetic would refuse.
        let real_or_one: Rule = rule!(|z| is_real(z).select(z, z.number(1.0)).apply(Unary::Re));
        let real = with_terms(builder, &[angle], None, real_or_one);
        let exact = with_terms(builder, &[real], None, exact);
        let [of_real, of_whole] =
            [real, angle].map_each(|it| self.of_converted(builder, settings, it));
        let choice: Rule = rule!(|z, exact, of_real, of_whole| {
            is_real(z).select(continued(exact, of_real, of_whole), of_whole)
        });
        with_terms(builder, &[angle, exact, of_real, of_whole], None, choice)
    }
}
