//! What all operators do alike: keep their last input, and apply its diff with the next to their
//! output, as Jane Street's Incr_map does. So undo and time travel need no code of their own.

use std::{cell::Cell, marker::PhantomData, rc::Rc};

use super::{Live, RowFn};
use crate::{
    Subscription, Table, Value,
    subscription::run::Run,
    table::{Change, Rank, Row, Rows, TableKey, changes},
};

/// The user's function with its type erased, so that a bundle holds an operator once for each type
/// of row.
pub(super) type Pick<'a, K, V, T> = dyn Fn(&Row<K, V>) -> T + 'a;

pub(super) trait Operator<K, V, P: ?Sized>: 'static {
    type Output: Value;

    /// Whether it is spared the rows that are equal but not shared, as in a table that was loaded
    /// again. One that takes back what it added for a row must have seen that very row, in case its
    /// equality leaves something out.
    const SKIPS_EQUAL_ROWS: bool = false;

    fn build(pick: &P, input: &Table<K, V>) -> Self;

    /// `None` says that it is out of step, as when a function gives something new for an old row.
    fn apply(&mut self, pick: &P, change: &Change<'_, K, V>) -> Option<()>;

    fn output(&mut self, pick: &P, input: &Table<K, V>) -> Self::Output;

    /// Lets go of its last output if these changes are sure to alter it, and says whether it did.
    /// Unless a later stage holds that output, it is then changed in place and not copied.
    fn let_go(&mut self, _: &[Change<'_, K, V>]) -> bool {
        false
    }

    /// With more changes than this, building anew is cheaper.
    fn most_changes(rows: usize) -> usize {
        32 + rows / 4
    }
}

/// An operator, and the input that it is in step with.
pub(super) struct Follower<K, V, Op> {
    input: Rows<K, V>,
    pub(super) operator: Op,
}

impl<K: TableKey, V: Value, Op> Follower<K, V, Op> {
    /// Takes `last` by value, so that a panic leaves nothing half changed behind. `let_go` is
    /// called if the operator [does](Operator::let_go).
    pub(super) fn follow<P: ?Sized>(
        last: Option<Self>,
        pick: &P,
        input: &Table<K, V>,
        let_go: &mut dyn FnMut(),
    ) -> Self
    where
        Op: Operator<K, V, P>,
    {
        let patched = last.and_then(|Self { input: old, mut operator }| {
            let (mut all, most) = (Vec::new(), Op::most_changes(input.len()));
            let are_few = changes(&old, &input.rows, &mut |change| {
                (!Op::SKIPS_EQUAL_ROWS || change.old != change.new).then(|| all.push(change));
                all.len() <= most
            });
            are_few.then_some(())?;
            operator.let_go(&all).then(let_go);
            all.iter().try_for_each(|change| operator.apply(pick, change))?;
            Some(operator)
        });
        let operator = patched.unwrap_or_else(|| Op::build(pick, input));
        Self { input: input.rows.clone(), operator }
    }

    /// Follows the table that the running node is defined on.
    pub(super) fn run<P: ?Sized>(last: &Cell<Option<Self>>, pick: &P, run: &Run<'_>) -> bool
    where
        Op: Operator<K, V, P>,
    {
        run.offer(run.with_parent(|input| {
            let mut follower = Self::follow(last.take(), pick, input, &mut || run.replace(()));
            let output = follower.operator.output(pick, input);
            last.set(Some(follower));
            output
        }))
    }
}

/// `function`, and then what `finish` makes of the row and the result.
pub(super) fn erased<K, V, Form, F: RowFn<K, V, Form>, T>(
    function: F,
    finish: impl Fn(&Row<K, V>, F::Output) -> T + 'static,
) -> Rc<Pick<'static, K, V, T>> {
    Rc::new(move |row| finish(row, function.call(&row.key, &row.value)))
}

/// An operator in a chain. `Kind` names its node, and with the function's argument identifies it.
pub(super) struct Stage<Kind, Op>(PhantomData<(Kind, Op)>);

impl<Kind: 'static, Op> Stage<Kind, Op> {
    /// `Op` on the table of `source`. The function is of its rows, or of those of its groups.
    pub(super) fn after<
        A,
        Form,
        K: TableKey,
        V: Value,
        FnK: 'static,
        FnV: 'static,
        FnForm,
        F,
        T: 'static,
    >(
        source: impl Subscription<A, Form, Output = Table<K, V>> + Clone,
        function: F,
        finish: impl Fn(&Row<FnK, FnV>, F::Output) -> T + 'static,
    ) -> Live<A, Op::Output>
    where
        Op: Operator<K, V, Pick<'static, FnK, FnV, T>>,
        F: RowFn<FnK, FnV, FnForm>,
    {
        let pick = erased(function.clone(), finish);
        Live::on(source, move |source, _| {
            let (pick, last) = (pick.clone(), Cell::new(None::<Follower<K, V, Op>>));
            source
                .shared::<Kind, _>(function.arg(), move |_, run| Follower::run(&last, &*pick, run))
        })
    }
}

/// An operator's rows, and the table that it last made of them.
pub(super) struct Draft<K, V> {
    pub(super) rows: Rows<K, V>,
    last: Table<K, V>,
}

impl<K: TableKey, V> Draft<K, V> {
    pub(super) fn new(rows: Rows<K, V>) -> Self {
        Self { last: Table::of_rows(rows.clone()), rows }
    }

    pub(super) fn table(&mut self) -> Table<K, V> {
        self.last.set_rows(self.rows.clone());
        self.last.clone()
    }

    /// Forgets the last table, unless that has an index to keep up. Says whether it did.
    pub(super) fn let_go(&mut self) -> bool {
        self.last.clear_unless_indexed()
    }

    /// For rows that have the ranks which they have in `source`.
    pub(super) fn part_of<W>(&mut self, source: &Table<K, W>) -> Table<K, V> {
        self.last.set_rows_of(source, self.rows.clone());
        self.last.clone()
    }

    /// Leaves what is shared alone, unless there is such a row.
    pub(super) fn remove(&mut self, rank: Rank) {
        if self.rows.get(rank).is_some() {
            self.rows.remove(rank);
        }
    }
}
