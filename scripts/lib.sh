# Sourced by the other scripts. Each `need_*` function returns at once if its tool is there, and
# otherwise says what it installs and for about how long. Written for bash 3.2, which macOS ships.

TRUNK_VERSION=0.21.14
WASM_PACK_VERSION=0.15.1
BINARYEN_VERSION=132
GECKODRIVER_VERSION=0.37.1
WASM=wasm32-unknown-unknown

unset CDPATH
caller_dir=$PWD
caller_path=$PATH
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/domino
cargo_bin=${CARGO_HOME:-$HOME/.cargo}/bin
export PATH=$cargo_bin:$PATH
export TRUNK_SKIP_VERSION_CHECK=true
# Trunk reads this as a flag, and refuses any value but `true` and `false`.
[ -z "${NO_COLOR:-}" ] || export NO_COLOR=true
cd "$root" || exit 1

say() { printf '==> %s\n' "$*" >&2; }
die() { printf 'error: %s\n' "$*" >&2; exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# system_packages WHAT TIME ADVICE PACKAGE...: installs with apt, or else names what is missing.
system_packages() {
  local what=$1 time=$2 advice=$3
  shift 3
  has apt-get || die "$what is missing: $advice"
  say "$what is missing. About to install these system packages with apt-get (about $time): $*"
  if [ -t 0 ] && [ -z "${CI:-}" ]; then
    read -r -p "Go ahead? [Y/n] " answer
    case $answer in [nN]*) die "$what is missing: $advice" ;; esac
  fi
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends "$@" >&2
}

has_wasm_target() {
  compgen -G "$("${1:-rustc}" --print sysroot)/lib/rustlib/$WASM/lib/libstd-*.rlib" >/dev/null
}

need_rust() {
  has cargo && has rustc || die "Rust is missing: install it with rustup, from https://rustup.rs"
  has_wasm_target && return
  has rustup || die "Rust's $WASM target is missing, and there is no rustup to add it"
  say "Adding Rust's $WASM target with rustup (under a minute)"
  rustup target add $WASM >&2 && return
  say "rustup could not download it. Using Debian's Rust for this checkout instead."
  use_debian_rust
}

# Debian's ready-made wasm library is too old for Leptos, but its current compiler comes with the
# library's source.
use_debian_rust() {
  local packages="rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web rust-web-llvm lld-22"
  # shellcheck disable=SC2086
  dpkg -s $packages >/dev/null 2>&1 ||
    system_packages "Rust's $WASM target" "2 minutes" "run \`rustup target add $WASM\`" $packages
  local rustc sysroot work
  rustc=$(dpkg -L rustc-web | grep 'bin/rustc$' | head -n 1)
  sysroot=$("$rustc" --print sysroot)
  if ! has_wasm_target "$rustc"; then
    say "Building the standard library for $WASM (about 2 minutes)"
    work=$(mktemp -d)
    cp -rL "$sysroot/lib/rustlib/src/rust/library" "$work"
    (
      cd "$work/library" &&
        RUSTC=$rustc RUSTC_BOOTSTRAP=1 __CARGO_DEFAULT_LIB_METADATA=wasm-std \
          RUSTFLAGS="-Zforce-unstable-if-unmarked -Cembed-bitcode=yes" \
          "$sysroot/bin/cargo" build --release --target $WASM --target-dir "$work/target" -p sysroot \
          --no-default-features --features compiler-builtins-mem,panic-unwind,backtrace
    )
    as_root mkdir -p "$sysroot/lib/rustlib/$WASM/lib"
    as_root cp "$work/target/$WASM/release/deps/"*.{rlib,rmeta} "$sysroot/lib/rustlib/$WASM/lib/"
    rm -rf "$work"
  fi
  rustup toolchain list | grep -q '^debian-web' || rustup toolchain link debian-web "$sysroot"
  rustup override set debian-web >&2
  has_wasm_target || die "RUSTUP_TOOLCHAIN selects a Rust without $WASM: unset it"
}

# cargo_tool CRATE TIME OPT_LEVEL [cargo install flags]
cargo_tool() {
  local crate=$1 time=$2 level=$3
  shift 3
  say "Installing $crate with cargo (about $time)"
  CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_OPT_LEVEL=$level CARGO_TARGET_DIR=$cache/tools \
    cargo install "$crate" "$@" >&2
}

# conda_tool NAME VERSION: takes conda-forge's build, which saves compiling it. Fails if it cannot.
conda_tool() {
  has micromamba || return 1
  say "Installing $1 $2 from conda-forge with micromamba (a few seconds)"
  micromamba create -qy -p "$cache/conda/$1" --override-channels -c conda-forge "$1=$2" >&2 &&
    "$cache/conda/$1/bin/$1" --version >/dev/null &&
    mkdir -p "$cargo_bin" && ln -sf "$cache/conda/$1/bin/$1" "$cargo_bin/$1"
}

# The tool and the crate must have the very same version.
need_wasm_bindgen() {
  local version
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
  [ "$(wasm-bindgen --version 2>/dev/null)" = "wasm-bindgen $version" ] ||
    cargo_tool "wasm-bindgen-cli@$version" "5 minutes" 2 --force
}

need_trunk() {
  need_rust
  need_wasm_bindgen
  has trunk || conda_tool trunk "$TRUNK_VERSION" ||
    cargo_tool "trunk@$TRUNK_VERSION" "7 minutes" 0 --locked
}

need_wasm_pack() {
  need_rust
  need_wasm_bindgen
  has wasm-pack || cargo_tool "wasm-pack@$WASM_PACK_VERSION" "3 minutes" 0 --locked
}

# Without npm, trunk downloads a wasm-opt of its own.
need_wasm_opt() {
  if has wasm-opt || ! has npm; then return; fi
  say "Installing wasm-opt from the npm package binaryen (a few seconds)"
  npm install --silent --prefix "$cache/binaryen" "binaryen@$BINARYEN_VERSION" >&2
  ln -sf "$cache/binaryen/node_modules/.bin/wasm-opt" "$cargo_bin/wasm-opt"
}

find_browser() {
  local name
  for name in "${CHROME:-}" chromium chromium-browser google-chrome \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome" \
    "/Applications/Chromium.app/Contents/MacOS/Chromium"; do
    if [ -n "$name" ] && has "$name"; then command -v "$name" && return; fi
  done
  return 1
}

need_browser() {
  { find_browser >/dev/null && has chromedriver; } ||
    system_packages "Chromium or chromedriver" "2 minutes" \
      "on macOS, run \`brew install --cask google-chrome chromedriver\`" chromium chromium-driver
  CHROME=$(find_browser)
  export CHROME
}

need_firefox() {
  type -P firefox firefox-esr | grep -q . ||
    system_packages "Firefox" "a minute" "on macOS, run \`brew install --cask firefox\`" firefox-esr
  has geckodriver || conda_tool geckodriver "$GECKODRIVER_VERSION" ||
    cargo_tool "geckodriver@$GECKODRIVER_VERSION" "3 minutes" 0 --locked
}

# WebKitGTK has no headless mode, so it runs on a display that nobody sees.
need_webkit() {
  { has WebKitWebDriver && has xvfb-run && has xauth; } ||
    system_packages "WebKitGTK" "2 minutes" "these tests need Linux" webkit2gtk-driver xvfb xauth
}

need_nginx() {
  local path=$PATH:/usr/sbin
  PATH=$path has nginx || system_packages "nginx" "a minute" "on macOS, run \`brew install nginx\`" nginx-light
  DOMINO_NGINX=$(PATH=$path command -v nginx)
  export DOMINO_NGINX
}

# The tests and the benchmark start their own, from the folder in DOMINO_POSTGRES.
need_postgres() {
  local path=${DOMINO_POSTGRES:-}:$PATH
  postgres_path() { printf '%s:' "$path" /usr/lib/postgresql/*/bin; }
  PATH=$(postgres_path) has initdb ||
    system_packages "PostgreSQL" "a minute" "on macOS, run \`brew install postgresql\`" postgresql
  DOMINO_POSTGRES=$(dirname "$(PATH=$(postgres_path) command -v initdb)")
  export DOMINO_POSTGRES
}

need_wrk() {
  has wrk || system_packages "wrk" "a minute" "this benchmark needs Linux" wrk
}

need_node_modules() {
  has npm || system_packages "Node.js" "a minute" "on macOS, run \`brew install node\`" nodejs npm
  [ "$(node -p 'parseInt(process.versions.node)')" -ge 20 ] ||
    die "Playwright needs Node.js 20 or later, and this is $(node -v): see https://nodejs.org"
  [ node_modules/.package-lock.json -nt package-lock.json ] && return
  say "Installing Playwright and the other test packages with npm (under a minute)"
  npm ci --silent --ignore-scripts >&2
}

# Prints the page of the app NAME.
page_of() {
  local dir
  [ "$1" != todomvc ] || { echo index.html && return; }
  for dir in examples benches tests/e2e/apps; do
    [ ! -f "$dir/$1/index.html" ] || { echo "$dir/$1/index.html" && return; }
  done
  die "there is no example named '$1'. There are: $(examples | xargs)"
}

examples() {
  local page
  for page in examples/todomvc/ examples/*/index.html; do basename "${page%/*}"; done
}

# run_trunk COMMAND NAME [flags]: a relative --dist is taken from where the script was called.
run_trunk() {
  local command=$1 page dist=$root/dist/$2 flags=()
  page=$(page_of "$2")
  shift 2
  need_trunk
  while [ $# -gt 0 ]; do
    case $1 in
      -d | --dist) dist=${2:?--dist needs a folder} && shift ;;
      --dist=*) dist=${1#*=} ;;
      --release*) need_wasm_opt && flags+=("$1") ;;
      *) flags+=("$1") ;;
    esac
    shift
  done
  case $dist in /*) ;; *) dist=$caller_dir/$dist ;; esac
  mkdir -p "$dist"
  exec trunk "$command" "$root/$page" --dist "$dist" ${flags[@]+"${flags[@]}"}
}

# build_server NAME [cargo flags]: builds NAME-server, and prints the path of its program. By itself, since
# the whole workspace would give it Leptos's effects.
build_server() {
  cargo build --locked -p "$1-server" "${@:2}" --message-format json-render-diagnostics |
    sed -n 's/.*"executable":"\([^"]*\)".*/\1/p' | tail -n 1
}
