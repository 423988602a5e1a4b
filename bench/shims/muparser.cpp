// A C interface to muparser. The library's own adds checks to every evaluation.
#include <cmath>
#include <muParser.h>

extern "C" {

mu::Parser* muparser_new() {
    auto* parser = new mu::Parser;
    parser->DefineConst("pi", M_PI);
    parser->DefineConst("e", M_E);
    return parser;
}

void muparser_bind(mu::Parser* parser, const char* name, double* value) {
    parser->DefineVar(name, value);
}

bool muparser_compile(mu::Parser* parser, const char* text) {
    try {
        parser->SetExpr(text);
        parser->Eval(); // It compiles at the first evaluation.
        return true;
    } catch (const mu::ParserError&) {
        return false;
    }
}

double muparser_evaluate(mu::Parser* parser) { return parser->Eval(); }

void muparser_evaluate_bulk(mu::Parser* parser, double* out, int rows) { parser->Eval(out, rows); }

void muparser_free(mu::Parser* parser) { delete parser; }
}
