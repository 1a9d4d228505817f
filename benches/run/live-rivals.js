// The chain of live.js on two JavaScript stores.

import { configureStore, createSelector, createSlice } from "@reduxjs/toolkit";
import { BTreeIndex, count, createCollection, createLiveQueryCollection, eq, localOnlyCollectionOptions } from "@tanstack/db";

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

/**
 * An app edits with `update`. A write by a sync, as from a server, spares it the transaction.
 *
 * @param {number} rows
 * @param {{ isIndexed: boolean, bySync: boolean }} how
 */
export async function tanstack(rows, { isIndexed, bySync }) {
  const [all, getKey] = [initial(rows), (/** @type {Issue} */ issue) => issue.id];
  /** @type {(type: "insert" | "update", values: Issue[]) => void} */
  let put = () => {};
  /** @type {import("@tanstack/db").SyncConfig<Issue, number>} */
  const sync = {
    rowUpdateMode: "full",
    sync({ begin, write, commit, markReady }) {
      put = (type, values) => (begin(), values.forEach((value) => write({ type, value })), void commit());
      put("insert", all);
      markReady();
    },
  };
  const issues = createCollection(bySync ? { getKey, startSync: true, sync } : localOnlyCollectionOptions({ getKey, initialData: all }));
  if (isIndexed) issues.createIndex((issue) => issue.due, { indexType: BTreeIndex });
  /** @param {import("@tanstack/db").InitialQueryBuilder} q */
  const open = (q) => q.from({ issue: issues }).where(({ issue }) => eq(issue.isDone, false));
  const first = createLiveQueryCollection((q) => open(q).orderBy(({ issue }) => issue.due).limit(50));
  const total = createLiveQueryCollection((q) => open(q).select(({ issue }) => ({ open: count(issue.id) })));
  first.subscribeChanges(() => {});
  total.subscribeChanges(() => {});
  await Promise.all([first.preload(), total.preload()]);
  return {
    result: () => [total.toArray[0].open, ...first.toArray.map((it) => it.id)],
    edit: (/** @type {number} */ id, /** @type {number} */ n) => {
      const issue = (all[id] = edited(all[id], n));
      if (bySync) put("update", [issue]);
      else issues.update(id, (draft) => void Object.assign(draft, { due: issue.due, isDone: issue.isDone }));
    },
  };
}
