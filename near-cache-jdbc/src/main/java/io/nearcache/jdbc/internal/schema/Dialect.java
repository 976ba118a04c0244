package io.nearcache.jdbc.internal.schema;

import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.Set;

/**
 * The questions that JDBC's metadata cannot answer. Each takes a name in lower case, for each of its parameters. Of any other
 * database than these, the triggers are not known.
 */
public enum Dialect {
    H2(
            """
            SELECT TABLE_SCHEMA, TABLE_NAME,
              CASE WHEN TABLE_TYPE = 'BASE TABLE' AND STORAGE_TYPE IN ('CACHED', 'MEMORY') THEN 'plain' END
            FROM INFORMATION_SCHEMA.TABLES WHERE LOWER(TABLE_NAME) = ?""",
            "SELECT TRIGGER_NAME, NULL FROM INFORMATION_SCHEMA.TRIGGERS WHERE LOWER(EVENT_OBJECT_TABLE) = ?",
            "SELECT 'v' FROM INFORMATION_SCHEMA.ROUTINES WHERE LOWER(ROUTINE_NAME) = ?"),
    POSTGRESQL("""
            select n.nspname, c.relname, case
              when c.relkind not in ('r', 'p') or c.relhasrules
                or exists (select from pg_inherits i where i.inhrelid = c.oid or (i.inhparent = c.oid and c.relkind = 'r'))
                or exists (select from pg_policy p join pg_depend d on d.classid = 'pg_policy'::regclass and d.objid = p.oid
                  where p.polrelid = c.oid and d.refclassid in ('pg_proc'::regclass, 'pg_class'::regclass) and d.refobjid <> c.oid)
                then null
              when c.relrowsecurity then 'filtered' else 'plain' end
            from pg_class c join pg_namespace n on n.oid = c.relnamespace
            where lower(c.relname) = ? and c.relkind in ('r', 'p', 'v', 'm', 'f')""", """
            select t.tgname, p.proname from pg_trigger t join pg_proc p on p.oid = t.tgfoid
              join pg_class c on c.oid = t.tgrelid or c.oid in (select relid from pg_partition_ancestors(t.tgrelid))
            where not t.tgisinternal and lower(c.relname) = ?""", """
            select case when p.prokind = 'p' then 'v' when n.nspname = 'pg_catalog' then 's' else p.provolatile end
            from pg_proc p join pg_namespace n on n.oid = p.pronamespace
            where lower(p.proname) = ? and (n.nspname <> 'pg_catalog' or p.proname ~ '_to_xml|^ts_(stat|rewrite)$')
            union all select 'v' where ? ~ '^lo(_|read$|write$)'"""),
    MYSQL(
            """
            select table_schema, table_name, if(table_type = 'BASE TABLE' and engine = 'InnoDB', 'plain', null)
            from information_schema.tables where lower(table_name) = ?""",
            """
            select trigger_name, null from information_schema.triggers where lower(event_object_table) = ?
            union all select null, null from information_schema.tables t
            where lower(t.table_name) = ? and t.table_schema not in ('mysql', 'sys', 'performance_schema', 'information_schema')
              and not exists (select 1 from (
                  select grantee, privilege_type, '%' as s, '%' as t from information_schema.user_privileges
                  union all select grantee, privilege_type, table_schema, '%' from information_schema.schema_privileges
                  union all select grantee, privilege_type, table_schema, table_name from information_schema.table_privileges) p
                where p.privilege_type = 'TRIGGER' and replace(p.grantee, '''', '') = current_user()
                  and binary t.table_schema like p.s and (p.t = '%' or binary t.table_name = p.t))""",
            "select 'v' from information_schema.routines where lower(routine_name) = ? and routine_schema <> 'sys'"),
    OTHER("", "", "");

    /** Gives the schema, the name, and {@code plain}, {@code filtered} if it hides some rows, or else null. */
    final String tables;

    /** Gives the name and the function of each, or nulls if the user may not see them. */
    final String triggers;

    /** Gives {@code v} for one that may write, {@code s} for one that only reads, and nothing for a harmless built-in. */
    final String routines;

    Dialect(String tables, String triggers, String routines) {
        this.tables = tables;
        this.triggers = triggers;
        this.routines = routines;
    }

    public static Dialect of(DatabaseMetaData database) throws SQLException {
        return switch (String.valueOf(database.getDatabaseProductName())) {
            case "H2" -> H2;
            case "PostgreSQL" -> POSTGRESQL;
            case "MySQL", "MariaDB" -> MYSQL;
            default -> OTHER;
        };
    }

    /** Tells whether a schema, in lower case, is the database's own. */
    public boolean isSystemSchema(String schema) {
        return schema.equals("information_schema")
                || schema.equals("pg_catalog")
                || (this == MYSQL
                        && Set.of("mysql", "sys", "performance_schema").contains(schema));
    }
}
