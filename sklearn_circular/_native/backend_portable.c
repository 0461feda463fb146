#include "kernels.h"

#define BACKEND portable_backend
#define BACKEND_NAME "portable"
#include "backend.h"
