//! How plain functions tell an operator what to do with a row.

use std::{borrow::Borrow, hash::Hash, marker::PhantomData};

/// A function of one row of a `Table<K, V>`. You do not implement this: you write a function.
///
/// | write | pass |
/// |---|---|
/// | `fn(&V) -> T`, or `fn(&V) -> &T` to have it cloned | `function` |
/// | `fn(&K, &V) -> T` | `function` |
/// | `fn(&V, &Arg) -> T` or `fn(&K, &V, &Arg) -> T` | `(function, argument)` |
///
/// A closure will do if it captures nothing and names its parameters' types. The function must
/// always give the same for the same row, since it is not asked again while that stays.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a function of a row of `Table<{K}, {V}>`",
    label = "not a function of a row",
    note = "write `fn(&{V}) -> T`, or `fn(&{K}, &{V}) -> T`",
    note = "for an argument, add `&Arg` as the last parameter and pass `(function, argument)`",
    note = "an argument needs `Clone + Hash + Eq`: pass a float as `number.to_bits()`"
)]
pub trait RowFn<K, V, Form>: Clone + 'static {
    /// What it gives. For `&str` that is `String`.
    type Output: 'static;

    /// What tells it apart from others of its type.
    #[doc(hidden)]
    type Arg: Hash + Eq + 'static;

    #[doc(hidden)]
    fn arg(&self) -> Self::Arg;

    #[doc(hidden)]
    fn call(&self, key: &K, value: &V) -> Self::Output;
}

pub struct Computes<T>(PhantomData<T>);
pub struct Borrows<T: ?Sized>(PhantomData<T>);
pub struct Keyed<Form>(PhantomData<Form>);
pub struct With<Arg: ?Sized, Form>(PhantomData<Form>, PhantomData<Arg>);

/// A function's type is its identity, which would mix up the values of a closure's captures.
fn assert_captures_nothing<F>() {
    const {
        assert!(
            size_of::<F>() == 0,
            "an operator takes a named function, or a closure that captures nothing: \
             pass what it needs as `(function, argument)`"
        );
    }
}

#[diagnostic::do_not_recommend]
impl<K, V, F: Fn(&V) -> T + Clone + 'static, T: 'static> RowFn<K, V, Computes<T>> for F {
    type Output = T;
    type Arg = ();

    fn arg(&self) {
        assert_captures_nothing::<F>();
    }

    fn call(&self, _: &K, value: &V) -> T {
        self(value)
    }
}

#[diagnostic::do_not_recommend]
impl<K, V, F, T> RowFn<K, V, Borrows<T>> for F
where
    F: Fn(&V) -> &T + Clone + 'static,
    T: ToOwned + ?Sized + 'static,
{
    type Output = T::Owned;
    type Arg = ();

    fn arg(&self) {
        assert_captures_nothing::<F>();
    }

    fn call(&self, _: &K, value: &V) -> T::Owned {
        self(value).to_owned()
    }
}

#[diagnostic::do_not_recommend]
impl<K, V, F: Fn(&K, &V) -> T + Clone + 'static, T: 'static> RowFn<K, V, Keyed<T>> for F {
    type Output = T;
    type Arg = ();

    fn arg(&self) {
        assert_captures_nothing::<F>();
    }

    fn call(&self, key: &K, value: &V) -> T {
        self(key, value)
    }
}

impl<K, V, F, Arg, B: ?Sized, T: 'static> RowFn<K, V, With<B, Computes<T>>> for (F, Arg)
where
    F: Fn(&V, &B) -> T + Clone + 'static,
    Arg: Borrow<B> + Clone + Hash + Eq + 'static,
{
    type Output = T;
    type Arg = Arg;

    fn arg(&self) -> Arg {
        assert_captures_nothing::<F>();
        self.1.clone()
    }

    fn call(&self, _: &K, value: &V) -> T {
        self.0(value, self.1.borrow())
    }
}

impl<K, V, F, Arg, B: ?Sized, T: 'static> RowFn<K, V, With<B, Keyed<T>>> for (F, Arg)
where
    F: Fn(&K, &V, &B) -> T + Clone + 'static,
    Arg: Borrow<B> + Clone + Hash + Eq + 'static,
{
    type Output = T;
    type Arg = Arg;

    fn arg(&self) -> Arg {
        assert_captures_nothing::<F>();
        self.1.clone()
    }

    fn call(&self, key: &K, value: &V) -> T {
        self.0(key, value, self.1.borrow())
    }
}
