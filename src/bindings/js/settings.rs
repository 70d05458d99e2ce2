//! From the caller's object of options to a compiler and the options of a run.

use std::io;

use js_sys::{Array, Function, Object, Reflect, Uint8Array};
use wasm_bindgen::{JsCast, JsValue};

use crate::{Code, Compiler, Error, Layout, Limits, Options, Result};

pub struct Settings(pub JsValue);

impl Settings {
    pub fn compiler(&self) -> Result<Compiler> {
        let mut compiler = Compiler::new()
            .xpath1(self.flag("xpath1"))
            .deny_warnings(self.flag("denyWarnings"))
            .thorough(self.flag("thorough"))
            .limits(self.limits()?);
        for (prefix, uri) in self.pairs("namespaces")? {
            compiler = compiler.namespace(prefix, uri);
        }
        for (name, value) in self.pairs("variables")? {
            compiler = compiler.variable(name, value);
        }
        if let Some(uri) = self.text("defaultNamespace") {
            compiler = compiler.default_namespace(uri);
        }
        let read = self.get("files").dyn_into::<Function>().map_err(|_| usage("files", "a function"))?;
        Ok(compiler.files(move |path| supplied(&read, &path.to_string_lossy())))
    }

    pub fn options(&self) -> Result<Options> {
        let layout = match self.text("layout").as_deref() {
            None | Some("keep") => Layout::Keep,
            Some("none") => Layout::None,
            Some(_) => return Err(usage("layout", "\"keep\" or \"none\"")),
        };
        let mut options = Options::new()
            .limits(self.limits()?)
            .layout(layout)
            .trace(self.flag("trace"))
            .require_match(self.flag("requireMatch"))
            .deny_warnings(self.flag("denyWarnings"));
        for (name, value) in self.pairs("params")? {
            options = options.param(name, value);
        }
        for (name, declarations) in self.pairs("entities")? {
            options = options.entities(name, declarations);
        }
        if let Some(name) = self.text("name") {
            options = options.path(name);
        }
        if let Some(encoding) = self.text("encoding") {
            options = options.encoding(encoding);
        }
        Ok(options)
    }

    pub fn rules_name(&self) -> String {
        self.text("name").unwrap_or_else(|| "<rules>".to_owned())
    }

    pub fn text(&self, key: &str) -> Option<String> {
        self.get(key).as_string()
    }

    pub fn flag(&self, key: &str) -> bool {
        self.get(key).is_truthy()
    }

    pub fn count(&self, key: &str) -> Result<Option<usize>> {
        match self.get(key) {
            value if value.is_undefined() => Ok(None),
            value => {
                let number = value.as_f64().filter(|number| *number >= 0.0);
                number
                    .map(|number| Some(number as usize))
                    .ok_or_else(|| usage(key, "a number that is not negative"))
            }
        }
    }

    fn get(&self, key: &str) -> JsValue {
        Reflect::get(&self.0, &key.into()).unwrap_or(JsValue::UNDEFINED)
    }

    fn limits(&self) -> Result<Limits> {
        let (given, default) = (Settings(self.get("limits")), Limits::default());
        if !given.0.is_object() {
            return Ok(default);
        }
        Ok(Limits {
            depth: given.count("depth")?.unwrap_or(default.depth),
            entity_expansion: given.count("entityExpansion")?.unwrap_or(default.entity_expansion),
            attributes: given.count("attributes")?.unwrap_or(default.attributes),
            nesting: given.count("nesting")?.unwrap_or(default.nesting),
            growth: given.count("growth")?.unwrap_or(default.growth),
            steps: given.count("steps")?.map(|steps| steps as u64),
            unpacked: given.count("unpacked")?.map(|bytes| bytes as u64),
            ..default
        })
    }

    /// The members of an object, with numbers and booleans spelt as a parameter takes them.
    fn pairs(&self, key: &str) -> Result<Vec<(String, String)>> {
        let Ok(object) = self.get(key).dyn_into::<Object>() else { return Ok(Vec::new()) };
        let pair = |entry: JsValue| {
            let entry: Array = entry.unchecked_into();
            let (name, value) = (entry.get(0).as_string().unwrap_or_default(), entry.get(1));
            let text = (value.as_string())
                .or_else(|| value.as_f64().map(|number| number.to_string()))
                .or_else(|| value.as_bool().map(|truth| truth.to_string()));
            let text =
                text.ok_or_else(|| usage(&format!("{key}.{name}"), "a string, a number or a boolean"))?;
            Ok((name, text))
        };
        Object::entries(&object).iter().map(pair).collect()
    }
}

fn supplied(read: &Function, path: &str) -> io::Result<Vec<u8>> {
    let content = read.call1(&JsValue::UNDEFINED, &path.into()).map_err(|thrown| {
        let thrown = Settings(thrown);
        let is_missing = thrown.text("code").is_some_and(|code| code == "ENOENT");
        let kind = if is_missing { io::ErrorKind::NotFound } else { io::ErrorKind::Other };
        io::Error::new(kind, thrown.text("message").or(thrown.0.as_string()).unwrap_or_default())
    })?;
    if content.is_null() || content.is_undefined() {
        return Err(io::Error::new(io::ErrorKind::NotFound, "it is not among the files that were supplied"));
    }
    (content.as_string().map(String::into_bytes))
        .or_else(|| content.dyn_ref().map(Uint8Array::to_vec))
        .ok_or_else(|| {
            io::Error::other("a file must be supplied as a string or a Uint8Array, and not as a promise")
        })
}

fn usage(key: &str, wanted: &str) -> Error {
    Error::new(Code::Usage, format!("the option `{key}` must be {wanted}"))
}
