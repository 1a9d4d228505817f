// The chain of live.js on two JavaScript stores, each set up in its quickest way.

import { configureStore, createSelector, createSlice } from "@reduxjs/toolkit";
import { BTreeIndex, count, createCollection, createLiveQueryCollection, eq } from "@tanstack/db";

/** @typedef {{ id: number, title: string, due: number, isDone: boolean }} Issue */

/** @param {number} n */
const scatter = (n) => Math.imul(n, 2654435761) >>> 0;

/** @param {number} rows @returns {Issue[]} */
const initial = (rows) => Array.from({ length: rows }, (_, id) => ({ id, title: `issue ${id}`, due: scatter(id), isDone: id % 3 === 0 }));

/** @param {Issue} issue @param {number} n */
const edited = (issue, n) => ({ ...issue, due: scatter(n), isDone: issue.isDone !== (n % 4 === 0) });

/** The rows are in an array, which is the quickest to copy. @param {number} rows */
export async function redux(rows) {
  const { reducer, actions } = createSlice({
    name: "issues",
    initialState: initial(rows),
    reducers: { edit: (state, /** @type {{ payload: Issue }} */ { payload }) => void (state[payload.id] = payload) },
  });
  const store = configureStore({ reducer, devTools: false });
  const open = createSelector([(/** @type {Issue[]} */ all) => all], (all) => all.filter((it) => !it.isDone));
  const sorted = createSelector([open], (open) => open.toSorted((a, b) => a.due - b.due));
  const first = createSelector([sorted], (sorted) => sorted.slice(0, 50));
  const result = () => [open(store.getState()).length, ...first(store.getState()).map((it) => it.id)];
  store.subscribe(() => first(store.getState()));
  return { result, edit: (/** @type {number} */ id, /** @type {number} */ n) => void store.dispatch(actions.edit(edited(store.getState()[id], n))) };
}

/** With an index for the sort, and written to as by a sync, which spares it the optimistic state. @param {number} rows */
export async function tanstack(rows) {
  const all = initial(rows);
  /** @type {(type: "insert" | "update", values: Issue[]) => void} */
  let put = () => {};
  const issues = createCollection({
    getKey: (/** @type {Issue} */ issue) => issue.id,
    startSync: true,
    sync: {
      rowUpdateMode: "full",
      sync({ begin, write, commit, markReady }) {
        put = (type, values) => (begin(), values.forEach((value) => write({ type, value })), void commit());
        put("insert", all);
        markReady();
      },
    },
  });
  issues.createIndex((issue) => issue.due, { indexType: BTreeIndex });
  /** @param {import("@tanstack/db").InitialQueryBuilder} q */
  const open = (q) => q.from({ issue: issues }).where(({ issue }) => eq(issue.isDone, false));
  const first = createLiveQueryCollection((q) => open(q).orderBy(({ issue }) => issue.due).limit(50));
  const total = createLiveQueryCollection((q) => open(q).select(({ issue }) => ({ open: count(issue.id) })));
  first.subscribeChanges(() => {});
  total.subscribeChanges(() => {});
  await Promise.all([first.preload(), total.preload()]);
  return {
    result: () => [total.toArray[0].open, ...first.toArray.map((it) => it.id)],
    edit: (/** @type {number} */ id, /** @type {number} */ n) => put("update", [(all[id] = edited(all[id], n))]),
  };
}
