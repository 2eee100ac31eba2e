/* An adapter in C99 for the op local_posterior, on square and hexagonal blocks, under both rules.
 *
 *     cc -O2 -o local_posterior local_posterior.c -lm
 *     graphgkp verify -- ./local_posterior
 *
 * Built with -DSINGLE it computes in float, and passes under --profile float32.
 * It finds fields by searching for their keys, which is enough for the lines that verify sends (PROTOCOL-1).
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tgmath.h>

#ifdef SINGLE
typedef float real;
#else
typedef double real;
#endif

/* The text after "key": in the line, or an empty text. */
static const char *field(const char *line, const char *key) {
    char quoted[32];
    snprintf(quoted, sizeof quoted, "\"%s\":", key);
    const char *found = strstr(line, quoted);
    if (!found) return "";
    found += strlen(quoted);
    return found + strspn(found, " ");
}

static int starts(const char *text, const char *start) { return strncmp(text, start, strlen(start)) == 0; }

/* Read a number, or the numbers of nested lists. Returns their count, or -1 if there are too many or others. */
static int numbers(const char *text, real *out, int most) {
    int count = 0, depth = 0;
    do {
        char *end;
        if (*text == '[' || *text == ']') {
            depth += *text++ == '[' ? 1 : -1;
        } else if (*text == ',' || *text == ' ') {
            text++;
        } else {
            double value = strtod(text, &end);
            if (end == text || count == most) return -1;
            out[count++] = (real)value;
            text = end;
        }
    } while (depth > 0);
    return count;
}

/* log W(u) for the letter x + 2z (LOCAL-1). The rows are (m[0], 0) and (m[1], m[2]), and s is the covariance. */
static real class_log(const real m[3], const real s[4], const real residual[2], int letter, int exact) {
    real determinant = s[0] * s[3] - s[1] * s[1], trace = s[0] + s[3], top = -INFINITY, sum = 0;
    /* The window follows the residual, and grows with the noise and with its skew. */
    real j0 = round(-residual[1] / m[2]), i0 = round((-residual[0] - j0 * m[1]) / m[0]);
    int reach = 2 + (int)ceil(7 * sqrt(trace) + trace / sqrt(determinant) / 2);
    for (int i = -reach; i <= reach; i++) {
        for (int j = -reach; j <= reach; j++) {
            real along_e = i0 + (real)i + (real)(letter % 2) / 2, along_f = j0 + (real)j + (real)(letter / 2) / 2;
            real q = residual[0] + along_e * m[0] + along_f * m[1], p = residual[1] + along_f * m[2];
            real term = -(s[3] * q * q - 2 * s[1] * q * p + s[0] * p * p) / determinant / 2;
            /* Keep the sum relative to its largest term, so that it cannot underflow. */
            if (term > top) {
                sum = sum * exp(top - term) + 1;
                top = term;
            } else {
                sum += exp(term - top);
            }
        }
    }
    return exact ? top + log(sum) : top; /* COSET-2, or COSET-1 */
}

/* Print the reply's body. Returns 0 if the input is outside what this adapter supports. */
static int local_posterior(const char *line) {
    const real root = sqrt((real)2), fourth = sqrt(sqrt((real)3));
    const real square[3] = {root, 0, root}, hex[3] = {2 / fourth, 1 / fourth, fourth}; /* LATTICE-8 */
    const char *lattice = field(line, "lattice");
    const real *rows = starts(lattice, "\"square\"") ? square : starts(lattice, "\"hex\"") ? hex : NULL;
    real covariance[4] = {0}, residual[2], logs[4], top = -INFINITY, total = 0;
    int entries = numbers(field(line, "covariance"), covariance, 4);
    if (!rows || (entries != 1 && entries != 4) || numbers(field(line, "residual"), residual, 2) != 2) return 0;
    if (entries == 1) covariance[3] = covariance[0];
    if (*field(line, "prior") || !(covariance[0] > 0 && covariance[0] * covariance[3] > covariance[1] * covariance[1]))
        return 0;

    int exact = !starts(field(line, "rule"), "\"closest-coset\"");
    for (int letter = 0; letter < 4; letter++) {
        logs[letter] = class_log(rows, covariance, residual, letter, exact);
        top = fmax(top, logs[letter]);
    }
    for (int letter = 0; letter < 4; letter++) total += exp(logs[letter] - top);
    printf("\"output\": {\"posterior\": {"); /* LOCAL-2 */
    for (int letter = 0; letter < 4; letter++)
        printf("%s\"%c\": %.17g", letter ? ", " : "", "IXZY"[letter], (double)(exp(logs[letter] - top) / total));
    printf("}}");
    return 1;
}

int main(void) {
    static char line[1 << 22];
    while (fgets(line, sizeof line, stdin)) {
        const char *id = field(line, "id"), *op = field(line, "op");
        printf("{\"id\": %.*s, ", *id ? (int)strcspn(id, ",}") : 4, *id ? id : "null");
        if (starts(op, "\"hello\"")) /* PROTOCOL-2 */
            printf("\"output\": {\"version\": 1, \"name\": \"example in C\", \"ops\": [\"local_posterior\"]}");
        else if (!starts(op, "\"local_posterior\"") || !local_posterior(line))
            printf("\"error\": {\"code\": \"unsupported\", \"message\": \"only local_posterior on square or hex\"}");
        printf("}\n");
        fflush(stdout); /* The runner waits for each reply before it sends the next request. */
    }
    return 0;
}
