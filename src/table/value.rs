/// What a subscription can yield: plain data that can be compared with its last value.
#[diagnostic::on_unimplemented(
    message = "a subscription cannot yield `{Self}`",
    note = "its value must be `PartialEq + Send + Sync + 'static`: add `#[derive(PartialEq)]`, and use `Arc` in place of `Rc`"
)]
pub trait Value: PartialEq + Send + Sync + 'static {}

impl<T: PartialEq + Send + Sync + 'static> Value for T {}
