/* The shared library of tls-shared.c: each access goes through __tls_get_addr. */
__thread unsigned library_counter;

unsigned library_count(unsigned amount) { return library_counter += amount; }
