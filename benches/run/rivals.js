// The edit benchmark on two JavaScript stores. Each row's subscriber selects its row and compares
// it with the last one, as their React bindings do. The rows are in an array, the quickest to copy.

import { configureStore, createSlice } from "@reduxjs/toolkit";
import { createStore } from "zustand/vanilla";

/** @typedef {{ rows: { label: string, count: number }[] }} State */

/** @param {number} count @returns {State} */
const initial = (count) => ({ rows: Array.from({ length: count }, (_, id) => ({ label: `row ${id}`, count: 0 })) });

/**
 * @param {{ getState(): State, subscribe(listener: () => void): unknown }} store
 * @param {(id: number) => void} edit
 */
function subscribed(store, edit) {
  let notified = 0;
  store.getState().rows.forEach((last, id) =>
    store.subscribe(() => {
      const row = store.getState().rows[id];
      if (row !== last) [last, notified] = [row, notified + 1];
    }),
  );
  return { edit, notified: () => notified };
}

/** @param {number} count */
export function redux(count) {
  const { reducer, actions } = createSlice({
    name: "rows",
    initialState: initial(count),
    reducers: { edit: (state, /** @type {{ payload: number }} */ { payload }) => void state.rows[payload].count++ },
  });
  const store = configureStore({ reducer, devTools: false });
  return subscribed(store, (id) => store.dispatch(actions.edit(id)));
}

/** @param {number} count */
export function zustand(count) {
  const store = createStore(() => initial(count));
  return subscribed(store, (id) =>
    store.setState(({ rows }) => ({ rows: rows.with(id, { ...rows[id], count: rows[id].count + 1 }) })),
  );
}
