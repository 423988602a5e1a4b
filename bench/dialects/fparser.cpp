#include <fparser.hh>
#include <string>

// Gives -1 if the text does not compile, and else the code of EvalError().
extern "C" int fparser_run(const char* text, const char* names, const double* inputs, bool degrees,
                           double* value) {
    // For the likes of `pow(!w, 7)`, fparser writes past the end of its stack. It keeps the larger
    // one of a deep formula that it has parsed before.
    static const std::string deep = [] {
        std::string sum = "x";
        for (int level = 0; level < 40; ++level) sum = "x+(" + sum + ")";
        return sum;
    }();
    FunctionParser parser;
    parser.Parse(deep, "x");

    if (parser.Parse(text, names, degrees) >= 0) return -1;
    *value = parser.Eval(inputs);
    return parser.EvalError();
}
