// What the pages under test put on their window.
interface Window {
  wasm: { memory: WebAssembly.Memory };
  wasmBindings: any;
  rivals: any;
  bench: any;
}
