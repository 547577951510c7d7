// A joint launch runs several calls of one kernel. A table has a line for each, and their rows are
// numbered one call after another. Both a GPU's entry points and the host's threads read it.

// The head of a line. A word for each argument follows.
struct Part {
  using Word = unsigned long long;
  Word end;      // of its rows in the joint launch
  Word own_end;  // and in its own numbering
  const long long* gate;
  Word live;  // a bit for each argument whose word is its address

  HOT static const Part& of_row(const Word* table, int parts, int arguments, int row) {
    auto line = [=](int nth) { return (const Part*)(table + (long long)nth * (4 + arguments)); };
    int low = 0, high = parts - 1;
    while (low < high) {
      int middle = (low + high) / 2;
      if (line(middle)->end <= Word(row))
        low = middle + 1;
      else
        high = middle;
    }
    return *line(low);
  }

  HOT bool is_open() const { return !gate || *gate; }
  HOT int own_row(int row) const { return int(own_end - (end - row)); }

  // The low bytes of its word, or of the word that this points to.
  template <class T>
  HOT T argument(int index) const {
    const Word* word = (const Word*)(this + 1) + index;
    return *(const T*)(sizeof(T) == 8 && live >> index & 1 ? (const Word*)*word : word);
  }
};
