// A C interface to fparser.
#include <cmath>
#include <fparser.hh>

extern "C" {

FunctionParser* fparser_new() {
    auto* parser = new FunctionParser;
    parser->AddConstant("pi", M_PI);
    parser->AddConstant("e", M_E);
    return parser;
}

bool fparser_compile(FunctionParser* parser, const char* text, const char* inputs) {
    return parser->Parse(text, inputs) < 0;
}

void fparser_optimise(FunctionParser* parser) { parser->Optimize(); }

double fparser_evaluate(FunctionParser* parser, const double* inputs) {
    return parser->Eval(inputs);
}

void fparser_free(FunctionParser* parser) { delete parser; }
}
