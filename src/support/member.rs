//! `a.f(x)`, which uses the field `f` unless `a` has such a method.

/// What the call gives if there is no method: the receiver and the arguments.
pub struct NoMethod<'a, Receiver: ?Sized, Arguments>(pub &'a Receiver, pub Arguments);

impl<'a, Receiver: ?Sized, Arguments> NoMethod<'a, Receiver, Arguments> {
    /// What has the field, and its arguments. Being inherent, it wins over the
    /// trait that the generated code has for a real method's result.
    #[inline]
    pub fn exprforge_holder<Holder>(
        self,
        _: impl FnOnce(()) -> Holder,
    ) -> (&'a Receiver, Arguments) {
        (self.0, self.1)
    }
}
