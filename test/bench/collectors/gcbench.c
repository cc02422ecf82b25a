/* The gcbench workload at its default arguments, on Boehm's collector. Prints its time and result as JSON. */
#include <gc.h>
#include <stdio.h>
#include <time.h>

enum { STRETCH = 18, LONG_LIVED = 16, MIN_DEPTH = 4, MAX_DEPTH = 16, ARRAY_LENGTH = 500000 };

typedef struct Node {
  struct Node *left, *right;
  int i, j;
} Node;

static int tree_size(int depth) { return (2 << depth) - 1; }

static Node *new_node(Node *left, Node *right) {
  Node *node = GC_MALLOC(sizeof *node);
  node->left = left;
  node->right = right;
  return node;
}

static Node *build_bottom_up(int depth) {
  return depth <= 0 ? new_node(NULL, NULL) : new_node(build_bottom_up(depth - 1), build_bottom_up(depth - 1));
}

static Node *grow_top_down(int depth, Node *node) {
  node->left = new_node(NULL, NULL);
  node->right = new_node(NULL, NULL);
  if (depth > 1) {
    grow_top_down(depth - 1, node->left);
    grow_top_down(depth - 1, node->right);
  }
  return node;
}

static int count_nodes(const Node *node) { return node ? 1 + count_nodes(node->left) + count_nodes(node->right) : 0; }

static double now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(void) {
  GC_INIT();
  double start_ms = now_ms();
  build_bottom_up(STRETCH);
  Node *tree = grow_top_down(LONG_LIVED, new_node(NULL, NULL));
  double *array = GC_MALLOC_ATOMIC(ARRAY_LENGTH * sizeof *array);
  for (int i = 1; i < ARRAY_LENGTH / 2; i++) array[i] = 1.0 / i;
  for (int depth = MIN_DEPTH; depth <= MAX_DEPTH; depth += 2) {
    int trees = 2 * tree_size(STRETCH) / tree_size(depth);
    for (int i = 0; i < trees; i++) grow_top_down(depth, new_node(NULL, NULL));
    for (int i = 0; i < trees; i++) build_bottom_up(depth);
  }
  int nodes = count_nodes(tree);
  printf("{\"elapsedMs\":%f,\"result\":{\"longLivedNodes\":%d,\"element1000\":%g}}\n", now_ms() - start_ms, nodes,
         array[1000]);
  return 0;
}
