// The Redux half: a React app that shows both stores through react-redux.

import { createElement as h, memo } from "react";
import { createRoot } from "react-dom/client";
import { Provider, useDispatch, useSelector } from "react-redux";
import { applyMiddleware, legacy_createStore } from "redux";

const initial = { user: { name: "Ada" }, seen: [] };
const reducer = (state = initial, action) =>
  action.type.startsWith("@@") ? state : { ...state, seen: [...state.seen, `${action.type}:${action.payload}`] };

function Counter() {
  const dispatch = useDispatch();
  const { count } = useSelector((state) => ({ count: state.count }), (a, b) => a.count === b.count);
  return h("button", { onClick: () => dispatch({ type: "count/add", payload: { by: 2 } }) }, `count ${count}`);
}

window.renders = [];
const Row = memo(({ id }) => {
  const row = useSelector((state) => state.rows.find((it) => it.id === id));
  window.renders.push(id);
  return h("p", null, JSON.stringify(row));
});

function Rows() {
  window.renders.push("list");
  return useSelector((state) => state.rows).map(({ id }) => h(Row, { id, key: id }));
}

const Seen = () => h("output", null, useSelector((state) => state.seen).join(" "));

window.domino = window.wasmBindings.create_store();
window.redux = legacy_createStore(reducer, applyMiddleware(window.domino.middleware));
createRoot(document.body.appendChild(document.createElement("div"))).render([
  h(Provider, { store: window.domino, key: 1 }, h(Counter), h(Rows)),
  h(Provider, { store: window.redux, key: 2 }, h(Seen)),
]);
