/* What the benchmark has the C compiler translate. */

struct tree {
  struct tree *left, *right;
};

int height(const struct tree *tree) {
  if (!tree) return 0;
  int left = height(tree->left), right = height(tree->right);
  return 1 + (left > right ? left : right);
}

void insertion_sort(int *values, int count) {
  for (int next = 1; next < count; next++) {
    int value = values[next], at = next;
    for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

unsigned crc32(const unsigned char *bytes, int count) {
  unsigned crc = ~0u;
  while (count--) {
    crc ^= *bytes++;
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (-(crc & 1) & 0xedb88320);
  }
  return ~crc;
}
