package io.nearcache.jdbc.internal.sql;

import static net.sf.jsqlparser.parser.CCJSqlParserConstants.EOF;
import static net.sf.jsqlparser.parser.CCJSqlParserConstants.S_CHAR_LITERAL;
import static net.sf.jsqlparser.parser.CCJSqlParserConstants.S_DOLLAR_QUOTED_STRING;
import static net.sf.jsqlparser.parser.CCJSqlParserConstants.S_DOUBLE;
import static net.sf.jsqlparser.parser.CCJSqlParserConstants.S_HEX;
import static net.sf.jsqlparser.parser.CCJSqlParserConstants.S_LONG;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.Dialect;
import io.nearcache.jdbc.internal.schema.KeyType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import net.sf.jsqlparser.parser.AbstractJSqlParser;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.CCJSqlParserTokenManager;
import net.sf.jsqlparser.parser.CCJSqlParserUtil;
import net.sf.jsqlparser.parser.Token;
import net.sf.jsqlparser.parser.TokenMgrException;
import org.jspecify.annotations.Nullable;

/**
 * What the words of some SQL tell without its grammar. It has no values, so statements that differ only in those have equal texts.
 *
 * @param shape what is parsed: each parameter has its position, and each literal is replaced by its number
 * @param printable its beginning, with a question mark for each value
 * @param verbs the first word of each statement
 * @param calls the names that may be those of functions or procedures
 * @param mayWrite whether a word after a statement's first could begin a write
 * @param isParsable whether the shape means what the SQL does
 */
record SqlText(
        String shape, String printable, List<String> verbs, Set<String> calls, boolean mayWrite, boolean isParsable) {

    /** Stands for a statement that could be anything. */
    static final String UNKNOWN_VERB = "?";

    static final String TRANSACTION_VERB = "transaction";

    static final int MAX_LENGTH = 1_000_000;

    private static final int MAX_PRINTED = 300;
    private static final Set<String> WRITING = Set.of("insert", "update", "delete", "merge", "into");
    private static final Set<String> ENDING = Set.of("commit", "rollback", "end", "abort", "xa", "start");
    private static final Set<String> AFTER_BEGIN = Set.of("", ";", "work", "tran", "transaction", "isolation", "read");
    private static final Pattern DATA_VERB =
            Pattern.compile("\\s*(select|with|insert|update|delete)\\b", Pattern.CASE_INSENSITIVE);
    private static final Pattern NAME = Pattern.compile("[\\p{L}_\"`].*", Pattern.DOTALL);
    private static final Pattern PLAIN_TEXT = Pattern.compile("[nN]?'[^\\\\]*+");

    /** Comments that some database runs, or ends elsewhere than the parser does. */
    private static final Pattern DOUBTFUL_COMMENT = Pattern.compile("^(//|/\\*M?!|/\\*.*/\\*)", Pattern.DOTALL);

    /** Adds the literals to a list, in which one that cannot stand for rows is {@link Bindings#UNTOLD}. */
    static SqlText read(String sql, Dialect dialect, List<Object> literals) {
        List<Token> tokens = sql.isBlank() ? List.of() : tokensOf(sql, dialect);
        if (tokens == null) {
            Matcher first = DATA_VERB.matcher(sql);
            String verb =
                    first.lookingAt() && sql.indexOf(';') < 0 ? first.group(1).toLowerCase(Locale.ROOT) : UNKNOWN_VERB;
            return new SqlText(
                    "", verb + " ... of " + sql.length() + " characters", List.of(verb), Set.of(), true, false);
        }
        StringBuilder shape = new StringBuilder();
        StringBuilder printable = new StringBuilder();
        List<String> verbs = new ArrayList<>();
        Set<String> calls = new HashSet<>();
        boolean mayWrite = false;
        boolean parsable = true;
        boolean atStart = true;
        int parameters = 0;
        for (int i = 0; i < tokens.size(); i++) {
            Token token = tokens.get(i);
            String word = wordAt(tokens, i);
            String before = wordAt(tokens, i - 1);
            String after = wordAt(tokens, i + 1);
            String gap = i == 0 || tokens.get(i - 1).absoluteEnd == token.absoluteBegin ? "" : " ";
            Object literal = literalOf(token);
            shape.append(gap);
            if (literal != null) {
                parsable &= !before.equals("?") && !(before.equals("'") && word.equals("'"));
                literals.add(literal);
                shape.append(
                        word.equals("'")
                                ? "'" + literals.size() + "'"
                                : token.kind == S_LONG ? literals.size() : "0.0");
            } else if (word.startsWith("?")) {
                // PostgreSQL's driver takes two for an operator.
                parsable &= !before.equals("?");
                shape.append('?').append(++parameters).append(word, 1, word.length());
            } else {
                shape.append(token.image);
            }
            if (printable.length() < MAX_PRINTED) {
                printable.append(gap).append(literal != null ? "?" : token.image);
            }

            boolean isName = NAME.matcher(word).matches();
            if (atStart && isName) {
                boolean controls = ENDING.contains(word) || (word.equals("begin") && AFTER_BEGIN.contains(after));
                verbs.add(controls ? TRANSACTION_VERB : word);
            } else if (word.endsWith("autocommit")) {
                verbs.add(TRANSACTION_VERB);
            } else if (isName
                    && (after.equals("(") || before.equals("call") || (before.equals(".") && verbs.contains("call")))) {
                calls.add(RowTags.fold(word));
            }
            mayWrite |= !atStart
                    && WRITING.contains(word)
                    && !after.equals("(")
                    && !(word.equals("update")
                            && !verbs.contains("set")
                            && (before.equals("for") || before.equals("key")));
            atStart = word.equals(";") || (atStart && !isName);
        }
        return new SqlText(shape.toString(), printable.toString(), verbs, calls, mayWrite, parsable);
    }

    static CCJSqlParser newParser(String sql, Dialect dialect) {
        CCJSqlParser parser = CCJSqlParserUtil.newParser(sql);
        return switch (dialect) {
            case POSTGRESQL ->
                parser.withDialect(AbstractJSqlParser.Dialect.POSTGRESQL)
                        .withDollarQuotedStringTags(true)
                        .withBackslashEscapeCharacter(false);
            case MYSQL ->
                parser.withDialect(AbstractJSqlParser.Dialect.MYSQL)
                        .withBackslashEscapeCharacter(true)
                        .withHashLineComments(true)
                        .withDoubleQuotedStrings(true);
            case H2, OTHER -> parser;
        };
    }

    /** Returns {@code null} unless they are sure to be those that the database finds. */
    private static @Nullable List<Token> tokensOf(String sql, Dialect dialect) {
        if (sql.length() > MAX_LENGTH) {
            return null;
        }
        List<Token> tokens = new ArrayList<>();
        CCJSqlParserTokenManager lexer = newParser(sql, dialect).token_source;
        try {
            while (true) {
                Token token = lexer.getNextToken();
                for (Token comment = token.specialToken; comment != null; comment = comment.specialToken) {
                    if (DOUBTFUL_COMMENT.matcher(comment.image).find()
                            || (dialect == Dialect.MYSQL && comment.image.matches("(?s)--\\S.*"))) {
                        return null;
                    }
                }
                if (token.kind == EOF) {
                    return tokens;
                } else if (token.kind == S_CHAR_LITERAL && token.image.matches("(?s)[eE]'.*\\\\'.*")) {
                    return null;
                }
                tokens.add(token);
            }
        } catch (TokenMgrException e) {
            return null;
        }
    }

    /** Returns a token in lower case, a quote for any text, or nothing past the ends. */
    private static String wordAt(List<Token> tokens, int index) {
        if (index < 0 || index >= tokens.size()) {
            return "";
        }
        Token token = tokens.get(index);
        return token.kind == S_CHAR_LITERAL || token.kind == S_DOLLAR_QUOTED_STRING
                ? "'"
                : token.image.toLowerCase(Locale.ROOT);
    }

    private static @Nullable Object literalOf(Token token) {
        String image = token.image;
        return switch (token.kind) {
            case S_LONG -> image.length() <= 18 ? (Object) Long.valueOf(image) : Bindings.UNTOLD;
            case S_CHAR_LITERAL ->
                PLAIN_TEXT.matcher(image).matches()
                        ? Objects.requireNonNullElse(
                                KeyType.keep(image.substring(image.indexOf('\'') + 1, image.length() - 1)
                                        .replace("''", "'")),
                                Bindings.UNTOLD)
                        : Bindings.UNTOLD;
            case S_DOUBLE, S_HEX, S_DOLLAR_QUOTED_STRING -> Bindings.UNTOLD;
            default -> null;
        };
    }
}
