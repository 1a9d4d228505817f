use std::{
    cell::Cell,
    marker::PhantomData,
    ops::{Range, RangeBounds},
    rc::Rc,
    sync::Arc,
};

use super::{
    Live, RowFn, Summand, Values,
    extreme::Extreme,
    filter::FilterMap,
    group::Groups,
    join,
    operator::{Draft, Stage, erased},
    sort::Sorted,
    sum,
};
use crate::{
    Subscription, Table, Value,
    table::{Row, TableKey, indexes},
};

// The kinds of node, which also serve as their labels.
struct Filter<F>(PhantomData<F>);
struct Map<F>(PhantomData<F>);
struct Sort<F>(PhantomData<F>);
struct GroupBy<F>(PhantomData<F>);
struct Join<F>(PhantomData<F>);
struct Sum<F>(PhantomData<F>);
struct Min<F>(PhantomData<F>);
struct Max<F>(PhantomData<F>);
struct Window;
struct Count;
struct WithoutKeys;

/// The operators on any subscription to a [`Table`]: see the [module](super).
///
/// Those that give rows give a `Table` again, with the same keys. It shares the values of its
/// source, and goes into further operators, [`Each`](crate::Each) and
/// [`entry`](crate::StoreHandle::entry) like any other. What they take is a [`RowFn`].
pub trait Collection<A, Form, K: TableKey, V: Value>:
    Subscription<A, Form, Output = Table<K, V>> + Clone
{
    /// The rows for which `keep` is true.
    fn filter<FnForm, F>(self, keep: F) -> Live<A, Table<K, V>>
    where
        F: RowFn<K, V, FnForm, Output = bool>,
    {
        let kept = |row: &Row<K, V>, keep: bool| keep.then(|| row.value.clone());
        Stage::<Filter<F>, FilterMap<K, V>>::after(self, keep, kept).with_rows()
    }

    /// Another value for each row. Where that stays equal, nothing further on runs.
    fn map<FnForm, F>(self, convert: F) -> Live<A, Table<K, F::Output>>
    where
        F: RowFn<K, V, FnForm, Output: Value>,
    {
        Stage::<Map<F>, FilterMap<K, _>>::after(self, convert, |_, it| Some(Arc::new(it)))
            .with_rows()
    }

    /// The rows by rising `key`, and in the source's order where that is equal. For falling, wrap
    /// the key in [`Reverse`](std::cmp::Reverse). A key with a NaN goes last; all others must
    /// compare with each other.
    fn sort_by_key<FnForm, F>(self, key: F) -> Live<A, Table<K, V>>
    where
        F: RowFn<K, V, FnForm, Output: PartialOrd>,
    {
        Stage::<Sort<F>, Sorted<K, V, _>>::after(self, key, |_, key| key).with_rows()
    }

    /// The rows at these indexes, as far as there are any.
    fn window(self, range: impl RangeBounds<usize>) -> Live<A, Table<K, V>> {
        let range = indexes(range);
        Live::on(self, move |source, _| {
            let last = Cell::new(None::<Draft<K, V>>);
            source.shared::<Window, Range<usize>>(range.clone(), move |range, run| {
                run.offer(run.with_parent(|input: &Table<K, V>| {
                    let rows = input.rows.slice(range.clone());
                    let mut draft = last.take().unwrap_or_else(|| Draft::new(rows.clone()));
                    draft.rows = rows;
                    let window = draft.part_of(input);
                    last.set(Some(draft));
                    window
                }))
            })
        })
        .with_rows()
    }

    /// The rows that have the same `name`, for each name that any has, by rising name. Go on with
    /// [`group`](Live::group), [`sum_each`](Live::sum_each), or `.map(Table::len)`.
    fn group_by<FnForm, F>(self, name: F) -> Live<A, Table<F::Output, Table<K, V>>>
    where
        F: RowFn<K, V, FnForm, Output: TableKey + Ord>,
    {
        Stage::<GroupBy<F>, Groups<_, K, V>>::after(self, name, |_, name| name).with_rows()
    }

    /// Each row with the row of `other` whose key it names, if that is there. `key` gives one of
    /// `other`'s keys, or an `Option` of one.
    #[expect(clippy::type_complexity, reason = "an alias would be one more public name")]
    fn join<OtherForm, FnForm, OtherKey, Other, F>(
        self,
        other: impl Subscription<A, OtherForm, Output = Table<OtherKey, Other>> + Clone,
        key: F,
    ) -> Live<A, Table<K, (Arc<V>, Option<Arc<Other>>)>>
    where
        OtherKey: TableKey,
        Other: Value,
        F: RowFn<K, V, FnForm, Output: Into<Option<OtherKey>>>,
    {
        let pick = erased(key.clone(), |_, key| key.into());
        Live::on(self, move |left, root| {
            let right = other.clone().source(root).0;
            // The formula holds the node, so its address is not used again meanwhile.
            let arg = (key.arg(), Rc::as_ptr(&right).addr());
            let formula = join::formula::<K, V, OtherKey, Other>(right, pick.clone());
            left.shared::<Join<F>, _>(arg, move |_, run| formula(run))
        })
        .with_rows()
    }

    /// The number of rows.
    fn count(self) -> Live<A, usize> {
        Live::on(self, |source, _| {
            source.shared::<Count, ()>((), |(), run| run.offer(run.with_parent(Table::<K, V>::len)))
        })
    }

    /// The sum of `number` over all rows. Floats are added exactly and rounded once, so the sum
    /// never drifts. A sum of integers stops at the limits of their type.
    fn sum<FnForm, F>(self, number: F) -> Live<A, F::Output>
    where
        F: RowFn<K, V, FnForm, Output: Summand>,
    {
        Stage::<Sum<F>, sum::Sum<_>>::after(self, number, |_, number| number)
    }

    /// The least `value` of any row. A NaN does not count.
    fn min<FnForm, F>(self, value: F) -> Live<A, Option<F::Output>>
    where
        F: RowFn<K, V, FnForm, Output: Value + PartialOrd + Clone>,
    {
        Stage::<Min<F>, Extreme<_, false>>::after(self, value, |_, value| value)
    }

    /// The greatest `value` of any row. A NaN does not count.
    fn max<FnForm, F>(self, value: F) -> Live<A, Option<F::Output>>
    where
        F: RowFn<K, V, FnForm, Output: Value + PartialOrd + Clone>,
    {
        Stage::<Max<F>, Extreme<_, true>>::after(self, value, |_, value| value)
    }

    /// The values as a list, for `Persist` to store them without their keys.
    fn values(self) -> Live<A, Values<K, V>> {
        Live::on(self, |source, _| {
            source.shared::<WithoutKeys, ()>((), |(), run| {
                run.offer(Values::of(run.with_parent(Table::<K, V>::clone)))
            })
        })
    }
}

impl<A, Form, K: TableKey, V: Value, S> Collection<A, Form, K, V> for S where
    S: Subscription<A, Form, Output = Table<K, V>> + Clone
{
}
