// Small kernels for the backends' own tests, some of them wrong on purpose. `flaw` picks the fault.

enum Flaw { NONE, NO_BARRIER, SHUFFLE_FOR_BARRIER, SKIPPED_BARRIER, TWO_BARRIERS, NO_COPY };

KERNEL count_visits(i32 row, i32* visits) {
  if (leader()) visits[row] += 1;
}

KERNEL echo(i32 row, u8 a, i32 b, u32 c, i64 d, u64 e, f64 f, i64* integers, f64* real) {
  const i64 given[] = {a, b, c, d, i64(e)};
  FOR_LANES(i, 5) integers[i] = given[i];
  if (leader()) real[row] = f;
}

KERNEL add_offset(i32 row, const Offsets& offsets, const i32* source, i32* target) {
  if (leader()) target[row] = source[row] + offsets.each[row] + offsets.all + EXTRA;
}

KERNEL reverse(i32 row, Scratch scratch, i32* values, i32 width, i32 flaw) {
  i32* own = values + row * width;
  i32* copy = reinterpret_cast<i32*>(scratch);
  if (flaw != NO_COPY)
    FOR_LANES(i, width) copy[i] = own[i];
  if (flaw == SHUFFLE_FOR_BARRIER) {
    warp_any(true);
  } else if (flaw == SKIPPED_BARRIER) {
    if (lane() != 5) sync();
  } else if (flaw == TWO_BARRIERS && lane() == 5) {
    sync();
  } else if (flaw != NO_BARRIER) {
    sync();
  }
  FOR_LANES(i, width) own[i] = copy[width - 1 - i];
}

KERNEL copy_one(i32 row, i32* values, i32 from, i32 to, i32 factor) {
  if (leader()) values[to] = values[from] * factor;
}

KERNEL report_scratch(i32 row, Scratch scratch, u64* addresses) {
  if (leader()) addresses[row] = u64(scratch);
}

KERNEL report_order(i32 row, i32* order) { order[1 + atomic_add(order, 1)] = lane(); }
