/* A library that is described by macros. OWN and REACH_0 to REACH_2 each expand to DEFINE(...) or USE(...). */
#ifdef REBUILT
#define MODEL(name)
#else
#define MODEL(name) __attribute__((tls_model(#name)))
#endif

#define ACCESS(variable) \
  __attribute__((used)) static void *address_of_##variable(void) { return variable; }
#define DEFINE(linkage, variable, size, model) \
  linkage __thread char variable[size] MODEL(model); \
  ACCESS(variable)
#define USE(variable, model) \
  extern __thread char variable[] MODEL(model); \
  ACCESS(variable)

#ifdef OWN
OWN
#endif
#ifdef REACH_0
REACH_0
#endif
#ifdef REACH_1
REACH_1
#endif
#ifdef REACH_2
REACH_2
#endif

/* As C++ binds an inline or template variable. */
#ifdef UNIQUE
#define QUOTE(text) #text
#define MAKE_UNIQUE(variable) __asm__(".type " QUOTE(variable) ", @gnu_unique_object");
MAKE_UNIQUE(UNIQUE)
#endif
