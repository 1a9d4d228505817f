// The page of benches/ssr, by React and Redux Toolkit: a store for each request, and its state in the page.

import { createServer } from "node:http";
import { configureStore, createAsyncThunk, createEntityAdapter, createSlice } from "@reduxjs/toolkit";
import { createElement as h } from "react";
import { renderToString } from "react-dom/server";
import { Provider, useDispatch, useSelector } from "react-redux";

/** @typedef {{ id: number, label: string }} Row */
/** @typedef {import("@reduxjs/toolkit").EntityState<Row, number>} Rows */

/** @type {import("@reduxjs/toolkit").EntityAdapter<Row, number>} */
const adapter = createEntityAdapter();
const load = createAsyncThunk("load", async () =>
  Array.from({ length: 100 }, (_, index) => ({ id: index + 1, label: `Row <${index + 1}> of a table` })),
);
const { reducer } = createSlice({
  name: "rows",
  initialState: adapter.getInitialState(),
  reducers: {},
  extraReducers: (cases) => cases.addCase(load.fulfilled, adapter.setAll),
});

/** @param {{ id: number }} props */
function RowView({ id }) {
  const [label, dispatch] = [useSelector((/** @type {Rows} */ rows) => rows.entities[id].label), useDispatch()];
  const onClick = () => dispatch({ type: "choose", id });
  return h("tr", null, h("td", { className: "id" }, id), h("td", null, h("a", { onClick }, label)));
}

function Page() {
  const ids = useSelector((/** @type {Rows} */ rows) => rows.ids);
  return h("table", null, h("tbody", null, ids.map((id) => h(RowView, { id, key: id }))));
}

const server = createServer(async (_, response) => {
  const store = configureStore({ reducer });
  await store.dispatch(load());
  const html = renderToString(h(Provider, { store, children: h(Page) }));
  const state = JSON.stringify(store.getState()).replaceAll("<", "\\u003c");
  response.setHeader("content-type", "text/html; charset=utf-8");
  response.end(`<!doctype html><html><head></head><body>${html}<script type="application/json">${state}</script></body></html>`);
});
server.listen(0, "127.0.0.1", () => {
  console.log(`Listening on http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`);
});
