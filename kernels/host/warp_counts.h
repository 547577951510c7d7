// Counts a warp's meetings, and the memory accesses that it would have to wait for between them.

struct WarpCounts {
  long long barriers;
  long long shuffles;  // Votes too.
  long long accesses;  // Of the busiest lane, from each meeting to the next.
  long long solitary;  // Those of them for which all other lanes were already done.
};

// `accesses` holds each lane's count since the last meeting, and is cleared.
inline void count_meeting(WarpCounts& counts, Meeting meeting, long long (&accesses)[32]) {
  long long most = 0, second = 0;
  for (long long& count : accesses) {
    if (count > second) second = count < most ? count : most;
    if (count > most) most = count;
    count = 0;
  }
  counts.barriers += meeting == Meeting::BARRIER;
  counts.shuffles += meeting == Meeting::SHUFFLE || meeting == Meeting::VOTE;
  counts.accesses += most;
  counts.solitary += most - second;
}
