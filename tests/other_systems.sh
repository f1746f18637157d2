#!/usr/bin/env bash
# Tries the command on other systems, from Debian 12 on x86-64, and installs what that needs.
#
#   other_systems.sh [windows] [arm64] [macos] [msvc]     all four, if none is named
#
# windows (under Wine) and arm64 (under qemu) run the known cases, an exercise of each kind and a
# small class. macos and msvc cannot run here, so the workspace is type-checked for them.
# Builds are kept in target/other-systems. BUILD_WRAPPER, if set, is put before each of them.
set -euo pipefail
cd "$(dirname "$0")/.."
project=$PWD
out=$project/target/other-systems
mkdir -p "$out"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }
fail() { echo "other systems: $*" >&2; exit 1; }
compile() { ${BUILD_WRAPPER:-} "$@"; }

need() {
  local missing=() sudo
  for package; do
    [ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  [[ ${missing[*]} != *:arm64* ]] || $sudo dpkg --add-architecture arm64
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove "${missing[@]}"
}

# Debian's Rust comes with the source of `std` and with a build of it for arm64. It is in /usr/bin,
# after rustup's on the PATH, and is used only by its full name.
debian_cargo() {
  compile env RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR="$out" /usr/bin/cargo "$@"
}

# The command as a student has it. The cases are small, so less optimising is quicker in all.
cross_build() {
  debian_cargo build --locked --package mutex-book --no-default-features --target "$1" \
    --config profile.dev.package.mutex-book-engine.opt-level=1
}

# script PATH COMMAND...: writes a script that runs the command with its own arguments added.
script() {
  local path=$1; shift
  { echo '#!/bin/bash'; echo "exec ${*@Q} \"\$@\""; } >"$path"
  chmod +x "$path"
}

# try NAME COMMAND...: uses that `mutex-book` as a reader, a student and a teacher would.
try() {
  local system=$1; shift
  local folder="$work/$system/a course é" exercises=$project/code/exercises
  mkdir -p "$folder/answers" "$folder/code"

  step "$system: the known cases, beside this machine's verdicts"
  bash tests/known_cases.sh "$@" >"$work/$system.txt"
  diff "$work/native.txt" "$work/$system.txt" || fail "$system gives other verdicts"

  step "$system: code that misbehaves"
  for pair in "eats_memory:out of memory" "endless_recursion:crashed" "type_error:does not compile"; do
    said=$("$@" check "tests/cases/tricky/${pair%:*}.rs" 2>&1) && fail "${pair%:*} passed"
    [[ $said == *"${pair#*:}"* ]] || fail "${pair%:*} gave: $said"
  done

  step "$system: an exercise of each kind, with Windows line ends"
  cd "$folder"
  local names=() name solution
  for kind in $(sed -n 's/^kind = "\(.*\)"/\1/p' "$exercises"/*/exercise.toml | sort -u); do
    name=$(grep -l "^kind = \"$kind\"" "$exercises"/*/exercise.toml | sed -n '1s|.*/\(.*\)/exercise.toml|\1|p')
    names+=("$name")
    "$@" exercise start "$name" >/dev/null
    status=0; "$@" exercise check "$name" >/dev/null || status=$?
    [ $status = 1 ] || fail "the starter of $name ended with status $status"
    mkdir -p "class/Ben Starter" && cp answers/"$name".* "class/Ben Starter"
    solution=$(echo "$exercises/$name"/solution.*)
    sed 's/$/\r/' "$solution" >"answers/$name.${solution##*.}"
    "$@" exercise check "$name" || fail "the solution of $name failed"
    mkdir -p "class/Zoë Right" && cp answers/"$name".* "class/Zoë Right"
  done

  step "$system: a small class"
  (cd "class/Zoë Right" && zip -q "../Ada Zipped.zip" ./*)
  "$@" grade class --exercises "$(IFS=,; echo "${names[*]}")" --json >grades.json
  jq -e '.possible as $all | $all > 0 and [.students[].total] == [$all, 0, $all]' grades.json >/dev/null ||
    fail "the grades are wrong: $(jq -c '[.students[] | [.name, .total]]' grades.json)"
  cd "$project"
}

native() {
  [ ! -f "$work/native.txt" ] || return 0
  step "this machine's verdicts"
  need jq zip
  compile cargo build --locked
  bash tests/known_cases.sh "$project/target/debug/mutex-book" >"$work/native.txt"
}

windows() {
  local target=x86_64-pc-windows-gnu gcc=x86_64-w64-mingw32-gcc
  need gcc-mingw-w64-x86-64-win32 wine wine64
  local sysroot; sysroot=$out/sysroot-$(/usr/bin/rustc -V | cut -d' ' -f2)
  if [ ! -d "$sysroot" ]; then
    step "windows: the standard library"
    local libraries=$work/sysroot/lib/rustlib/$target/lib
    mkdir -p "$work/empty/src" "$libraries" && touch "$work/empty/src/lib.rs"
    printf '[package]\nname = "empty"\nedition = "2024"\n[profile.release]\nopt-level = 1\n' >"$work/empty/Cargo.toml"
    rm -rf "$out/$target/release"
    (cd "$work/empty" && debian_cargo build --release -Zbuild-std=std,panic_unwind --target $target)
    cp "$out/$target"/release/deps/lib*.{rlib,rmeta} "$libraries" && rm "$libraries"/libempty-*
    for object in rsbegin rsend; do
      RUSTC_BOOTSTRAP=1 /usr/bin/rustc --target $target --emit obj -o "$libraries/$object.o" \
        "/usr/lib/rustlib/src/rust/library/rtstartup/$object.rs"
    done
    mv "$work/sysroot" "$sysroot"
  fi

  step "windows: building"
  CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUSTFLAGS="--sysroot=$sysroot" \
    cross_build $target
  local bin=$out/$target/debug
  script "$bin/linux-rustc" /usr/bin/rustc --target $target --sysroot "$sysroot"
  $gcc -shared -o "$bin/bcryptprimitives.dll" tests/other_systems/bcryptprimitives.c -ladvapi32
  $gcc -o "$bin/rustc.exe" -DLINUX_RUSTC="\"$bin/linux-rustc\"" tests/other_systems/rustc.c
  # Wine's drive Z: is the root of this machine.
  script "$bin/run" env LC_ALL=C.UTF-8 WINEPREFIX="$out/wine" WINEDEBUG=-all RUSTC="Z:$bin/rustc.exe" \
    wine "$bin/mutex-book.exe"
  native
  # Without a server that stays, each run would start Windows again. Its services keep the output
  # of the first run open, so that must not be a pipe.
  mkdir -p "$out/wine"
  { WINEPREFIX=$out/wine LC_ALL=C.UTF-8 wineserver -p60; "$bin/run" --version; } </dev/null >"$work/wine.log" 2>&1 ||
    fail "Wine cannot run the command: $(cat "$work/wine.log")"
  try windows "$bin/run"

  step "windows: Cargo can replace the command while it runs"
  # With an answer to judge, the watcher would for a moment be running the new copy as its worker.
  mkdir -p "$work/windows/watched" && cd "$work/windows/watched"
  "$bin/run" exercise start look_twice >/dev/null && : >answers/look_twice.txt
  timeout 120 "$bin/run" exercise watch >"$work/watch.log" 2>&1 &
  local watcher=$!
  until grep -q Watching "$work/watch.log"; do
    kill -0 $watcher || fail "watch ended: $(cat "$work/watch.log")"
    sleep 1
  done
  (cd "$bin" && cp -p mutex-book.exe "$work/kept.exe" && WINEPREFIX=$out/wine WINEDEBUG=-all wine cmd /c del mutex-book.exe) || true
  kill $watcher
  [ ! -e "$bin/mutex-book.exe" ] || fail "the running command cannot be deleted"
  cp -p "$work/kept.exe" "$bin/mutex-book.exe"
  cd "$project"
}

arm64() {
  local target=aarch64-unknown-linux-gnu gcc=aarch64-linux-gnu-gcc
  need libstd-rust-web-dev:arm64 gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
  step "arm64: building"
  CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$gcc \
    cross_build $target
  local bin=$out/$target/debug
  script "$bin/rustc" /usr/bin/rustc --target $target -Clinker=$gcc
  # The kernel cannot start the worker by itself, so that goes through qemu too.
  script "$bin/run" env RUSTC="$bin/rustc" MUTEX_BOOK_WORKER="$bin/run" MUTEX_BOOK_CACHE="$bin/cache" \
    qemu-aarch64 "$bin/mutex-book"
  native
  try arm64 "$bin/run"
}

# Nothing is linked, so C code is "compiled" by a script that only makes the files asked for.
type_check() {
  step "$1: type-checking"
  local tool=$project/tests/other_systems/no_c_compiler.sh
  TARGET_CC=$tool TARGET_AR=$tool \
    debian_cargo check --locked --workspace --all-targets -Zbuild-std=std,panic_unwind,test --target "$1"
}
macos() { type_check aarch64-apple-darwin; }
msvc() { type_check x86_64-pc-windows-msvc; }

(($#)) || set -- windows arm64 macos msvc
for system; do
  [[ $system =~ ^(windows|arm64|macos|msvc)$ ]] || fail "there is no $system; name windows, arm64, macos or msvc"
done
need rustc-web cargo-web rust-web-src
for system; do "$system"; done
step "done: $*"
