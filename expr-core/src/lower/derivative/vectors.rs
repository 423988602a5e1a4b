//! Going forward through elements, vector expressions and routines.

use alloc::vec;
use alloc::vec::Vec;

use super::activity::Variable;
use super::forward::{Forward, directions};
use super::outputs::Slopes;
use super::{refuse, rules};
use crate::collections::{CollectVec, MapEach, Set};
use crate::eval::vector::Routine;
use crate::ir::{Argument, Call, Callee, Kernel, Lane, Place, Value};
use crate::lower::{Bounds, Num};
use crate::report::{Finding, Span};

impl Forward<'_, '_> {
    pub(super) fn element(&mut self, at: Value, vector: Place, index: Value, span: Span) -> Slopes {
        self.chain.copy(at);
        let (index, shadows) =
            (self.chain.value(index), self.active_shadows(Variable::Vector(vector)));
        let builder = &mut self.chain.builder;
        builder.site = span;
        shadows
            .iter()
            .map(|shadow| (shadow.direction, builder.element(shadow.place, index)))
            .collect_vec()
    }

    pub(super) fn set_element(
        &mut self,
        at: Value,
        vector: Place,
        [index, element]: [Value; 2],
        span: Span,
    ) -> Result<(), Finding> {
        self.chain.copy(at);
        let (index, written) = (self.chain.value(index), self.slopes[element.index()].clone());
        self.activate(Variable::Vector(vector), directions(&written), span)?;
        for shadow in self.active_shadows(Variable::Vector(vector)) {
            let slope = self.slope_or_zero(&written, shadow.direction);
            self.chain.builder.set_element(shadow.place, index, slope);
        }
        Ok(())
    }

    /// A vector with the derivatives of `vector`.
    pub(super) fn slopes_of_vector(&mut self, vector: Place, direction: u32) -> Place {
        let shadows = self.shadows(Variable::Vector(vector));
        if let Some(shadow) = shadows.iter().find(|shadow| shadow.direction == direction) {
            return shadow.place;
        }
        let builder = &mut self.chain.builder;
        let (zeros, zero) =
            (builder.new_vector(None, builder.function.fixed_len(vector)), builder.exact(0.0));
        builder.copy_into(zeros, zero, &[vector]);
        zeros
    }

    /// The directions in which a vector among the arguments may have derivatives.
    pub(super) fn directions_of_vectors(&self, call: &Call) -> Set<u32> {
        let shadows = call.arguments.iter().flat_map(|argument| match *argument {
            Argument::Vector(vector) | Argument::VectorMut(vector) => {
                self.active_shadows(Variable::Vector(vector))
            }
            _ => Vec::new(),
        });
        shadows.map(|shadow| shadow.direction).collect()
    }

    pub(super) fn vector_call(&mut self, call: &Call) -> Result<Slopes, Finding> {
        let mut slopes = Slopes::new();
        match (&call.callee, &self.chain.arguments(call)[..]) {
            (Callee::Map { target, resize, kernel }, _) => {
                let (_, written, bounds) = self.kernel(call, kernel)?;
                self.activate(Variable::Vector(*target), directions(&written), call.span)?;
                for shadow in self.shadows(Variable::Vector(*target)) {
                    let elements = self.slope_or_zero(&written, shadow.direction);
                    let elements = self.within(elements, kernel);
                    if *resize {
                        self.chain.builder.copy_into(shadow.place, elements, &[]);
                    } else {
                        self.chain.builder.fill(shadow.place, elements, bounds);
                    }
                    self.chain.charge(0)?;
                }
            }
            (Callee::Reduce(reduction, kernel), _) => {
                let (elements, own, bounds) = self.kernel(call, kernel)?;
                for (direction, slope) in own {
                    let terms = [elements, self.within(slope, kernel)];
                    let rule = rules::reduction(*reduction);
                    slopes.push((direction, self.chain.builder.by_rule(rule, &terms, bounds)));
                    self.chain.charge(0)?;
                }
            }
            (Callee::Resize, &[Argument::VectorMut(vector), size]) => {
                for shadow in self.shadows(Variable::Vector(vector)) {
                    let arguments = vec![Argument::VectorMut(shadow.place), size];
                    self.chain.builder.call(Callee::Resize, arguments);
                }
            }
            (Callee::Routine(routine), _) if routine.is_search() => {}
            (Callee::Routine(_) | Callee::SwapVectors, _) => return self.linear(call),
            _ => {}
        }
        Ok(slopes)
    }

    /// A routine that is linear in its vectors does the same to their derivatives.
    fn linear(&mut self, call: &Call) -> Result<Slopes, Finding> {
        let routine = if let Callee::Routine(routine) = call.callee { Some(routine) } else { None };
        let mut all = self.directions_of_vectors(call);
        // The scalar that is an element, and not a position.
        let element = call.scalars().last().filter(|_| routine == Some(Routine::SetOnPage));
        let written = element.map(|it| self.slopes[it.index()].clone()).unwrap_or_default();
        all.extend(directions(&written));
        let is_linear = match routine {
            Some(Routine::Sort | Routine::NthElement) => all.is_empty(),
            Some(Routine::AddShifted) => {
                call.scalars().all(|it| self.slopes[it.index()].is_empty())
            }
            _ => true,
        };
        if !is_linear {
            return Err(refuse(call.span, "this vector operation"));
        }
        for argument in &call.arguments {
            if let Argument::VectorMut(vector) = *argument {
                self.activate(Variable::Vector(vector), all.iter().copied(), call.span)?;
            }
        }
        let mut slopes = Slopes::new();
        for direction in all {
            let mut arguments = self.chain.arguments(call);
            for argument in &mut arguments {
                if let Argument::Vector(vector) | Argument::VectorMut(vector) = argument {
                    *vector = self.slopes_of_vector(*vector, direction);
                }
            }
            if let Some(last) = arguments.last_mut().filter(|_| element.is_some()) {
                let slope = self.slope_or_zero(&written, direction);
                *last = Argument::Scalar(self.chain.builder.value(slope));
            }
            let slope = self.chain.builder.call(call.callee.clone(), arguments);
            // Those that write give 1.
            slopes.extend(routine.filter(|it| !it.writes()).map(|_| (direction, slope)));
        }
        Ok(slopes)
    }

    /// The elements of a kernel, their derivatives, and its range.
    fn kernel(&mut self, call: &Call, kernel: &Kernel) -> Result<(Num, Slopes, Bounds), Finding> {
        let scalars: Vec<Value> = call.scalars().collect_vec();
        let mut lanes: Vec<(Num, Slopes)> = Vec::with_capacity(kernel.lanes.len());
        for lane in &kernel.lanes {
            let dual = if let Lane::Scalar(number) = *lane {
                let scalar = scalars[number as usize];
                (self.chain.num(scalar), self.slopes[scalar.index()].clone())
            } else {
                self.lane(*lane, &lanes)?
            };
            self.chain.charge(dual.1.len() / 2)?;
            lanes.push(dual);
        }
        let ends = scalars.last_chunk().filter(|_| kernel.ranged);
        let bounds = ends.map(|ends| ends.map_each(|end: Value| self.chain.value(end)));
        let (elements, slopes) = lanes.swap_remove(lanes.len() - 1);
        Ok((elements, slopes, bounds))
    }

    fn lane(&mut self, lane: Lane, earlier: &[(Num, Slopes)]) -> Result<(Num, Slopes), Finding> {
        let value = self.chain.builder.step(lane, &|operand| earlier[operand as usize].0);
        let slopes = if let Lane::Element(vector) = lane {
            let shadows = self.active_shadows(Variable::Vector(vector)).into_iter();
            shadows.map(|it| (it.direction, self.chain.builder.vector(it.place))).collect_vec()
        } else {
            let operands =
                self.operands(lane, |it| (earlier[it as usize].0, &earlier[it as usize].1));
            self.step(lane, value, &operands)?
        };
        Ok((value, slopes))
    }

    /// `elements`, made as long as the kernel even if it reads fewer vectors.
    fn within(&mut self, elements: Num, kernel: &Kernel) -> Num {
        let builder = &mut self.chain.builder;
        let read = builder.sources(elements);
        let shortest_read = builder.fixed_len(elements);
        let others = kernel.extent.iter().filter(|vector| read.binary_search(vector).is_err());
        others.fold(elements, |elements, vector| {
            if shortest_read.is_some() && shortest_read <= builder.function.fixed_len(*vector) {
                return elements;
            }
            let limit = builder.vector(*vector);
            builder.select(limit, elements, elements)
        })
    }
}
